import type { Aggregate } from "@backout/datalog/model";
import type { KeyIndex, Relation, Store } from "@backout/store";
import type { Chains } from "../access/chains.js";
import { GuardedRows } from "../access/guarded-rows.js";
import { Memo } from "../access/memo.js";
import { OrderedRows } from "../access/ordered-rows.js";
import { constantBits } from "../builtins/constants.js";
import type { Runtime } from "../builtins/runtime.js";
import type { Frame } from "../compile/frame.js";
import { compiledFunction } from "../compile/functions.js";
import { pausableSource } from "../compile/looks.js";
import type { GroupValues, Site } from "../compile/site.js";
import type { KernelCode, Memoized } from "../compile/source.js";
import type { Pausable } from "../limits/pausable.js";
import type { Layout } from "../pipeline/layout.js";
import { Pipeline } from "../pipeline/pipeline.js";
import type { Guard } from "../plan/plan.js";
import { soughtColumn } from "../plan/plan.js";
import type { Shared } from "./shared.js";

type Compiled<Result> = (frame: Frame, site: Kernel) => Result;

/** Generated code or a pipeline, tied to the relations of one store. */
export class Kernel implements Site {
  readonly relations: readonly Relation[];
  readonly indexes: readonly (KeyIndex | undefined)[];
  readonly chains: readonly (Chains | undefined)[];
  readonly ordered: readonly (OrderedRows | undefined)[];
  readonly guards: readonly (GuardedRows | undefined)[];
  readonly limits: Int32Array;
  readonly constants: Int32Array;
  readonly aggregates: readonly GroupValues[];
  readonly memos: readonly Memo[];
  readonly counts: Float64Array;
  /** Each form is compiled when it is first run. */
  private compiled: Compiled<void> | undefined = undefined;
  private pausable: Compiled<Pausable> | undefined = undefined;
  private readonly pipeline: Pipeline | undefined;

  constructor(
    readonly code: KernelCode | Layout,
    store: Store,
    readonly runtime: Runtime,
    groupsOf: (aggregate: Aggregate) => GroupValues,
    filterOf: (guard: Guard) => { readonly words: Int32Array },
    indexes?: Pick<Shared, "orderedIndex">,
  ) {
    // Not `map`, whose result changes its hidden class once this is optimised, which would deoptimise every kernel.
    this.relations = Array.from(code.operands, ({ relation }) => store.relations[relation]);
    this.indexes = Array.from(code.operands, ({ access }, at) =>
      access.kind === "index" ? this.relations[at].index(access.key) : undefined,
    );
    this.chains = Array.from(code.operands, ({ access }, at) => {
      const column = soughtColumn(access);
      return column === undefined ? undefined : runtime.chainsOf(this.relations[at], column);
    });
    this.ordered = Array.from(code.operands, ({ relation, access }) =>
      access.kind === "ordered" && indexes ? new OrderedRows(indexes.orderedIndex(relation, access)) : undefined,
    );
    this.guards = Array.from(
      code.operands,
      ({ guard }, at) => guard && new GuardedRows(this.relations[at], guard.own, filterOf(guard)),
    );
    this.limits = Int32Array.from(this.relations, ({ size }) => size);
    this.constants = Int32Array.from(code.constants, (constant) => {
      if (constant.kind === "aggregate") return groupsOf(constant).id;
      return constantBits(store, constant);
    });
    this.aggregates = Array.from(code.aggregates, groupsOf);
    this.memos = Array.from(code.memos ?? [], ({ width }) => new Memo(width));
    this.counts = new Float64Array(2 * code.counted.length);
    this.pipeline = "stages" in code ? new Pipeline(code, this) : undefined;
  }

  /** Before a call: has its tables forget what may no longer be true. */
  refresh(frame: Frame, epoch: number): void {
    for (let at = 0; at < this.memos.length; at++) {
      const view = [epoch, frame.positive, frame.negative];
      const scopes = { call: undefined, rounds: frame.roundEnds && view, epoch: view, graph: [...view, frame] };
      this.memos[at].enter(scopes[(this.code.memos as Memoized[])[at].lasts]);
    }
  }

  run(frame: Frame): void {
    if (this.pipeline) this.pipeline.run(frame);
    else {
      this.compiled ??= compiledFunction<Compiled<void>>(
        "function kernel(frame, site)",
        (this.code as KernelCode).source,
      );
      this.compiled(frame, this);
    }
  }

  *runPausably(frame: Frame): Pausable {
    if (this.pipeline) yield* this.pipeline.runPausably(frame);
    else {
      this.pausable ??= compiledFunction<Compiled<Pausable>>(
        "function* kernel(frame, site)",
        pausableSource((this.code as KernelCode).source),
      );
      yield* this.pausable(frame, this);
    }
  }
}
