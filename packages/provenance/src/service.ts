import type { Program, RelationId } from "@backout/datalog/model";
import { Engine } from "@backout/evaluator";
import { followNotes, type Notes } from "@backout/evaluator/states";
import {
  type Bounds,
  type Change,
  type DerivationGraph,
  deadlineIn,
  type Goal,
  type Port,
  ProtocolError,
  type Service,
  service,
  sliceMessage,
  type TupleRef,
} from "@backout/protocol";
import type { StateBits, StoreClient } from "@backout/store";
import type { ContestedGraph } from "./contests/contested-graph.js";
import type { ProofUnion } from "./proof-union.js";
import { Provenance } from "./provenance.js";

/** Past either limit, a call throws a `LimitError`. */
interface Limited {
  readonly seconds?: number;
  readonly mostNodes?: number;
}

/** A `slice` message, which the caller need not read. */
interface Sliced {
  readonly slice: Uint8Array;
}

/** What a search asks of provenance. Each call that takes notes or bounds reads the store that the evaluator has put with them. */
export interface ProvenanceCalls {
  open(request: { program: Program; changes: readonly Change[] }): Promise<undefined>;
  /** All derivations of these tuples in the current state, or one of each, without what `against` has too. */
  proofs(
    request: Limited & { notes: Notes; against: StateBits; tuples: readonly TupleRef[]; isAll?: boolean },
  ): Promise<{ graph: DerivationGraph }>;
  slice(request: Limited & { bounds: Bounds }): Promise<Sliced>;
  /** Reads the derivations through the bounds' contests, for the next two calls. Gives the changes that can matter. */
  readContests(request: Limited & { bounds: Bounds }): Promise<{ changes: readonly number[] }>;
  /** A slice that passes what is an answer in some order of derivation, in the engine's as far as it can tell, or in every order. */
  sliceContests(request: { order: "some" | "own" | "every" }): Promise<Sliced & { isExact: boolean }>;
  /** Two mixes that agree on these changes agree on the goal. */
  changesBehind(request: { goal: number }): Promise<{ changes: readonly number[] }>;
  /**
   * Adds one proof in the current state for each of these tuples of loose relations, or without any for all that it has. Gives the slice
   * in which none of those so far may hold. With `loose` it starts anew.
   */
  addProofs(
    request: Limited & { notes: Notes; tuples?: readonly TupleRef[]; loose?: readonly RelationId[] },
  ): Promise<Sliced>;
}

const provenanceService: Service<ProvenanceCalls> = service("provenance", [
  "open",
  "proofs",
  "slice",
  "readContests",
  "sliceContests",
  "changesBehind",
  "addProofs",
]);

export const provenanceClient: (port: Port) => ProvenanceCalls = provenanceService.client;

/** `beside` works on the evaluator's own engine, and so with its indexes. Any other store that comes gets an engine that only follows it. */
export function serveProvenance(
  store: StoreClient,
  beside?: { provenance: Provenance; changes: readonly Change[] },
): Port {
  let [program, changes, provenance] = [beside?.provenance.engine.program, beside?.changes ?? [], beside?.provenance];
  let contested: ContestedGraph;
  let added: { loose: ReadonlySet<RelationId>; goals: Goal[]; union?: ProofUnion };
  const follow = async (notes: Notes, { seconds }: Limited): Promise<Provenance> => {
    if (program === undefined) throw new ProtocolError("provenance has no program yet: call open first");
    const latest = await store.get();
    if (provenance?.engine.store !== latest) {
      await provenance?.close();
      provenance = new Provenance(new Engine(program, latest));
      followNotes(provenance.engine, { ...notes, contests: [] });
    }
    const { watch } = provenance.engine;
    watch.limits = { ...watch.limits, deadline: deadlineIn(seconds) };
    return provenance;
  };
  return provenanceService.serve({
    async open(request) {
      ({ program, changes } = request);
    },
    async proofs({ notes, against, tuples, isAll, ...limits }) {
      const own = await follow(notes, limits);
      return { graph: await own[isAll ? "allProofs" : "oneProof"](tuples, { against, changes }) };
    },
    slice: async ({ bounds, ...limits }) => ({
      slice: await (await follow(bounds, limits)).sliceBetween(bounds, changes, limits),
    }),
    async readContests({ bounds, ...limits }) {
      contested = await (await follow(bounds, limits)).contestedGraph(bounds, changes, limits);
      return { changes: contested.inputs.map(({ change }) => change) };
    },
    async sliceContests({ order }) {
      const { slice, isExact } =
        order === "every" ? { slice: contested.strict(), isExact: false } : contested.relaxed(order === "own");
      return { slice: sliceMessage.encode(slice), isExact };
    },
    changesBehind: async ({ goal }) => ({ changes: contested.inputsBehind(goal).map(({ change }) => change) }),
    async addProofs({ notes, tuples, loose, ...limits }) {
      const own = await follow(notes, limits);
      if (loose) added = { loose: new Set(loose), goals: [] };
      const union =
        added.union?.engine === own.engine
          ? added.union
          : own.proofUnion(added.loose, changes, { ...limits, after: added.union });
      added.union = union;
      if (tuples) for (const node of await union.add(tuples)) added.goals.push({ node, holds: false });
      else await union.addAgain();
      return { slice: sliceMessage.encode({ graph: await union.graph(), goals: added.goals }) };
    },
  });
}
