/** How far a state may outgrow the state before. It is all counts, so the same problem always has the same verdict. */

import { LimitError } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { OverBudget } from "@backout/evaluator/joins";
import type { Change } from "@backout/protocol";
import { State } from "@backout/store";
import { inThousands } from "../call.js";
import type { Limits } from "../options.js";

/** Each bound is a multiple of what the state before has or took, and so much more. The spare takes some seconds to use up. */
const SHARE = { tuples: 4, symbolBytes: 4, work: 50, rounds: 2 };
const SPARE = { tuples: 5_000_000, symbolBytes: 128 * 2 ** 20, work: 300_000_000, rounds: 100_000 };
/** What a round may cost, however little it derives. */
const WORK_PER_ROUND = 200;

export class Budget {
  /** What a state may add. */
  private readonly tuples: number;
  private readonly symbolBytes: number;
  private readonly rounds: number;
  private work: number;

  /** The engine is in the state before. The user's own limits take the place of their parts. */
  constructor(
    private readonly engine: Engine,
    changes: readonly Change[],
    { maxTuples, maxRounds }: Limits,
  ) {
    const { program, store, watch } = engine;
    const holders = [...new Set(program.relations.flatMap(({ factsIn }) => factsIn ?? []))];
    const facts = holders.reduce((sum, id) => sum + store.relations[id].count(State.current), 0);
    // The store has a row for each change already.
    const tuples = Math.max(1, facts, watch.tuples() - changes.length);
    // A join of two inputs grows with the square of the facts, so a state with few of them says little of one with many.
    const scale = (1 + changes.length / Math.max(1, facts)) ** 2;
    const allowed = (kind: keyof typeof SHARE, before: number): number =>
      maxTuples === undefined ? Math.ceil(SHARE[kind] * before * scale + SPARE[kind]) : Number.POSITIVE_INFINITY;
    this.rounds = maxRounds ?? SHARE.rounds * (tuples + changes.length) + SPARE.rounds;
    this.tuples = maxTuples === undefined ? allowed("tuples", tuples) : maxTuples - watch.tuples();
    this.symbolBytes = allowed("symbolBytes", watch.symbolBytes());
    this.work = allowed("work", engine.evaluationWork + tuples) + WORK_PER_ROUND * this.rounds;
  }

  /** Does an update from the state before. Past the budget it throws a `LimitError`. */
  async spend<Result>(update: () => Promise<Result>): Promise<Result> {
    const { engine } = this;
    const { watch } = engine;
    const { limits, budget, work } = watch;
    const [tuples, symbolBytes] = [watch.tuples(), watch.symbolBytes()];
    const most = { maxTuples: tuples + this.tuples, maxSymbolBytes: symbolBytes + this.symbolBytes };
    watch.limits = { ...limits, ...most, maxRounds: this.rounds };
    watch.budget = work + this.work;
    try {
      return await update();
    } catch (error) {
      // What it has made stays in the store, and costs the next update no room. So that one gets no further than this did.
      if (watch.tuples() > most.maxTuples || watch.symbolBytes() > most.maxSymbolBytes)
        this.work = Math.min(this.work, watch.work - work + SHARE.tuples * engine.evaluationWork);
      watch.countOnly(tuples);
      if (error instanceof LimitError && watch.symbolBytes() > most.maxSymbolBytes && error.limit === "memory")
        throw new LimitError("tuples", `the new symbols take more than ${Math.floor(this.symbolBytes / 2 ** 20)} MiB`);
      if (!(error instanceof OverBudget)) throw error;
      throw new LimitError("tuples", `the joins have visited ${inThousands(watch.work - work)} rows`);
    } finally {
      watch.limits = { ...limits, deadline: watch.limits.deadline };
      watch.budget = budget;
    }
  }
}
