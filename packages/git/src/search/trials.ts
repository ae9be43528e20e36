import type { Fault, FaultList, Problem } from "@backout/core";
import type { Division } from "../parts/parts.js";
import { type Broken, forget, type OpenUpdate, tryTree } from "../reading/problem-at.js";
import type { Reading } from "../reading/reader.js";
import type { Tree } from "../repository/trees.js";
import type { Question } from "./guide.js";

const MOST_LISTED = 1000;
const CONFLICT: Broken = { reason: "", isCertain: true };

/** What a mix gets wrong: for a rollback its faults, and for a localization those that it lacks. */
export type Outcome = { readonly wrong: FaultList } | Broken;

/** Is shown a mix that fails, while its state exists. */
export type Look = (problem: Problem, tree: Tree) => Promise<void>;

export function passes(outcome: Outcome | undefined): boolean {
  return outcome !== undefined && "wrong" in outcome && outcome.wrong.count === 0;
}

/** Tries sets of parts on real facts, each tree once. A rollback undoes the set, and a localization all the others. */
export class Trials {
  /** The smallest set that has passed. */
  best: { readonly parts: readonly number[]; readonly reading: Reading } | undefined;
  /** How many trees between the two ends were read. */
  count = 0;
  private readonly bySet = new Map<string, Outcome>();
  private readonly byTree = new Map<string, { outcome: Outcome; reading?: Reading }>();

  /** `faults` are all those of the state after. */
  constructor(
    private readonly update: OpenUpdate,
    private readonly division: Division,
    private readonly question: Question,
    private readonly faults: readonly Fault[],
  ) {}

  get outcomes(): Outcome[] {
    return [...this.bySet.values()];
  }

  known(parts: readonly number[]): Outcome | undefined {
    return this.bySet.get(keyOf(parts));
  }

  async passes(parts: readonly number[]): Promise<boolean> {
    return passes(await this.test(parts));
  }

  async test(parts: readonly number[], look?: Look): Promise<Outcome> {
    const known = this.known(parts);
    if (known !== undefined) return known;
    const chosen = new Set(parts);
    const isRollback = this.question.verb === "rollback";
    const tree = await this.division.treeWithout(
      [...this.division.parts.keys()].filter((at) => chosen.has(at) === isRollback),
    );
    const { outcome, reading } = tree
      ? (this.byTree.get(tree.id) ?? (await this.judge(tree, look)))
      : { outcome: CONFLICT };
    this.bySet.set(keyOf(parts), outcome);
    if (reading !== undefined && chosen.size < (this.best?.parts.length ?? Number.POSITIVE_INFINITY))
      this.best = { parts: [...chosen].sort((a, b) => a - b), reading };
    return outcome;
  }

  /** A mix that passes keeps its facts, since they may be asked for. */
  private async judge(tree: Tree, look: Look | undefined): Promise<{ outcome: Outcome; reading?: Reading }> {
    const { update } = this;
    const { before, after } = update.reader.ends;
    if (tree.id !== before.id && tree.id !== after.id) this.count++;
    const result = await tryTree(update, tree, `mix ${this.count}`, async (problem, canSearch) => {
      const wrong = this.wrongWith(await problem.allFaults(this.question.intent));
      if (wrong.length > 0 && canSearch) await look?.(problem, tree);
      return { wrong: listOf(wrong) };
    });
    const outcome = "wrong" in result ? { wrong: result.wrong } : result;
    const reading = "reading" in result ? result.reading : undefined;
    if (reading !== undefined && !passes(outcome)) forget(update, reading);
    const judged = { outcome, reading: passes(outcome) ? reading : undefined };
    this.byTree.set(tree.id, judged);
    return judged;
  }

  private wrongWith(faults: readonly Fault[]): readonly Fault[] {
    if (this.question.verb === "rollback") return faults;
    const found = new Set(faults.map(({ kind, tuple }) => `${kind} ${tuple}`));
    return this.faults.filter(({ kind, tuple }) => !found.has(`${kind} ${tuple}`));
  }
}

export function listOf(faults: readonly Fault[]): FaultList {
  return { count: faults.length, faults: faults.slice(0, MOST_LISTED) };
}

function keyOf(parts: readonly number[]): string {
  return Int32Array.from(new Set(parts)).sort().join();
}
