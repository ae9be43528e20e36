import { type About, type EvaluatorCalls, evaluatorClient, type Posed } from "@backout/evaluator";
import type { Ranks } from "@backout/evaluator/states";
import {
  type Demand,
  type DerivationGraph,
  type Faults,
  type Port,
  secondsUntil,
  type TupleGoal,
  type TupleRef,
  unpackGoals,
} from "@backout/protocol";
import { type ProvenanceCalls, provenanceClient } from "@backout/provenance";
import {
  changesOf,
  keyOf,
  type Mix,
  type Oversight,
  type Question,
  repairClient,
  Search,
  type Solver,
} from "@backout/repair";

/** Where the packages serve their calls. The evaluator and provenance have been opened, and reach the store themselves. */
export interface Ports {
  readonly evaluator: Port;
  readonly provenance: Port;
  /** One in this process can be watched while it solves. */
  readonly repair: Port | ((oversight: Oversight) => Port);
}

/** What all the inquiries of one question share. */
export interface Setting {
  readonly ports: Ports;
  readonly maxSlice: number;
  /** The mixes that the evaluator was asked about. */
  readonly tried: Set<string>;
  readonly notes: string[];
  /** For all the work on slices together. */
  readonly sliceDeadline: number | undefined;
}

/** A trial can cost as much as an evaluation, so the larger the store is, the fewer are spent on a better answer or a proof. */
const MOST_TUPLES_TRIED = 2_000_000;
/** With more groups, no slice is given up for trying every mix. */
const FEW_GROUPS = 8;
/** Bounds and slices of no more work than this, a few tenths of a second, are never given up either. */
const SPARE_WORK = 1_000_000;
/** What a tuple of a slice costs until the solver has read it, in rows visited. */
const WORK_PER_NODE = 200;

/** A search whose judge is the evaluator, with what its models ask of the other packages. */
export class Inquiry {
  readonly search: Search<readonly number[], Faults>;
  readonly evaluator: EvaluatorCalls;
  readonly provenance: ProvenanceCalls;
  readonly solver: Solver;
  /** The only changes that can matter, if a slice has told them. */
  relevant: readonly number[] | undefined;

  /** With `isAssumed`, mixes are judged under the numbering of `ord` that the bounds have, and not under their own. */
  constructor(
    readonly setting: Setting,
    readonly question: Question,
    readonly demands: readonly Demand[],
    readonly posed: Posed,
    readonly isAssumed = false,
  ) {
    const { evaluator, provenance, repair } = setting.ports;
    const { signal, checkLimits } = question;
    this.evaluator = evaluatorClient(evaluator);
    this.provenance = provenanceClient(provenance);
    const onBound = (lowerBound: number): void => this.search.prove(lowerBound);
    this.solver = repairClient(typeof repair === "function" ? repair({ signal, checkLimits, onBound }) : repair);
    this.search = new Search({ ...question, apply: (mix) => changesOf(question, mix) }, [
      (flipped, deadline) => {
        setting.tried.add(keyOf(flipped));
        return this.evaluator.trial({ id: posed.id, seconds: secondsUntil(deadline), flipped, isAssumed });
      },
    ]);
  }

  static async pose(
    setting: Setting,
    question: Question,
    demands: readonly Demand[],
    isAssumed = false,
  ): Promise<Inquiry> {
    const start = question.verb === "rollback" ? "after" : "before";
    const posed = await evaluatorClient(setting.ports.evaluator).pose({ start, demands });
    return new Inquiry(setting, question, demands, posed, isAssumed);
  }

  /** The same choices, for other demands. */
  with(demands: readonly Demand[]): Promise<Inquiry> {
    const question = { ...this.question, alternatives: 1, onProgress: undefined };
    return Inquiry.pose(this.setting, question, demands, this.isAssumed);
  }

  /** The head of a request under the question's deadline. */
  get about(): About {
    return { id: this.posed.id, seconds: secondsUntil(this.question.deadline) };
  }

  /** The head of a request under the limits of slices. Where there are few mixes, it may cost no more than trying them all. */
  get slicing(): About & { readonly mostNodes: number; readonly mostWork: number } {
    const { posed, search, question, setting } = this;
    const isFew = search.allowed.length <= FEW_GROUPS && (question.alternatives ?? 1) === 1;
    const mostWork = isFew ? 2 ** search.allowed.length * posed.work + SPARE_WORK : Number.POSITIVE_INFINITY;
    const mostNodes = Math.min(setting.maxSlice, Math.ceil(mostWork / WORK_PER_NODE));
    return { id: posed.id, seconds: secondsUntil(setting.sliceDeadline), mostNodes, mostWork };
  }

  /** The obstacle that a slice of more than `slicing.mostNodes` tuples is. */
  get tooLarge(): "dear" | "large" {
    return this.slicing.mostNodes < this.setting.maxSlice ? "dear" : "large";
  }

  get isLate(): boolean {
    return secondsUntil(this.question.deadline) === 0;
  }

  /** The first stratum behind the demands that the update reaches, and whose result may depend on the order of derivation. */
  get ordered(): Posed["ordered"][number] | undefined {
    return this.posed.ordered.find(({ isReached }) => isReached);
  }

  affordableTrials(fewest: number, most: number, tuples: number = MOST_TUPLES_TRIED): number {
    return Math.max(fewest, Math.min(most, Math.floor(tuples / this.posed.tuples)));
  }

  goalsOf(packed: Int32Array): TupleGoal[] {
    return unpackGoals(packed, this.demands);
  }

  /** Makes a mix the current state, under the numbering of the bounds. Tells whether it evaluates. */
  async moveTo(mix: Mix, ranks?: Ranks): Promise<boolean> {
    const flipped = changesOf(this.question, new Set([...this.search.forced, ...mix]));
    return (await this.evaluator.move({ ...this.about, flipped, ranks })).failure === undefined;
  }

  /** Of tuples of the current state, or of the far one, without the premises that the other has too. */
  async proofs(tuples: readonly TupleRef[], where: "current" | "far", isAll = false): Promise<DerivationGraph> {
    const shown = await this.evaluator.show({ ...this.about, isFar: where === "far" });
    return (await this.provenance.proofs({ ...this.about, ...shown, tuples, isAll })).graph;
  }
}
