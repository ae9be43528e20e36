/**
 * One end of an old engine's update is the state before of a new engine, whose program mixes other rules. The new one takes
 * over the very relations, with their rows, ranks and indexes, and evaluates only the strata that are derived in another way.
 */

import {
  type Programs,
  type RelationId,
  relationsReadBy,
  rulesOf,
  type Stratum,
  usesAutoinc,
} from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { RANK_STEP } from "@backout/evaluator/states";
import type { Side } from "@backout/protocol";
import { type Relation, State } from "@backout/store";
import type { Subject } from "../subject.js";
import { type Applied, Definitions, isSameDefinition } from "./definitions.js";

export class Handover {
  /** By the new engine's id, the old one's: of the holders, and of the derived relations, that the two share. */
  readonly shared = new Map<RelationId, RelationId>();
  readonly was: Definitions;
  readonly is: Definitions;
  /** The shared strata whose ranks were those of several, each with its parts in their old order. */
  private readonly merged: RelationId[][][] = [];
  private readonly oldStrata: number[] = [];
  private readonly adopted: Stratum[] = [];
  /** How many of those use `autoinc`. */
  private counted = 0;

  constructor(
    private readonly old: Subject,
    private readonly side: Side,
    private readonly engine: Engine,
    private readonly programs: Programs,
  ) {
    this.was = new Definitions(old.engine.program, old.programs, side);
    this.is = new Definitions(engine.program, programs, "before");
    for (const [index, { relations }] of old.engine.program.strata.entries())
      for (const id of relations) this.oldStrata[id] = index;
  }

  /** The relation of this name and signature. */
  oldIdOf(id: RelationId): RelationId | undefined {
    return this.was.idOf(this.is.keys[id]);
  }

  share(id: RelationId, oldId: RelationId): void {
    this.shared.set(id, oldId);
    this.engine.store.relations[id] = this.old.engine.store.relations[oldId];
  }

  /** Shares the strata, after the holders. `isRenumbered`: `ord` starts from other numbers. */
  matchStrata(isRenumbered: boolean): void {
    const { engine, old } = this;
    const { program, store } = engine;
    const [was, is] = [this.was.at(() => this.side === "after"), this.is.at(() => false)];
    const counting = old.engine.program.strata.filter(
      (it) => old.engine.evaluates(it.relations[0]) && counts(old.engine, it),
    );
    const same = new Set([...this.shared.keys(), this.programs.guard]);
    const seeds = new Set(this.programs.magic?.demands.map((demand) => demand.seeds));
    const holders = new Set(program.relations.map(({ factsIn }) => factsIn));
    let isCountingOn = true;
    for (const stratum of isRenumbered ? [] : program.strata) {
      const { relations, rules } = stratum;
      const isAlike = (id: RelationId): boolean => isSameDefinition(is[id], was[this.oldIdOf(id) ?? -1]);
      if (rules.length === 0) {
        if (!holders.has(relations[0]) && !seeds.has(relations[0]) && isAlike(relations[0])) same.add(relations[0]);
        continue;
      }
      if (!engine.evaluates(relations[0]) || store.views.has(relations[0])) continue;
      const stored = relations.filter((id) => this.isStored(this.oldIdOf(id)));
      const reads = this.is.rulesInForce(stratum, () => false).flatMap(relationsReadBy);
      let isAdopted =
        relations.every((id) => isAlike(id) && (is[id].length === 0 || stored.includes(id))) &&
        reads.every((id) => same.has(id) || relations.includes(id) || this.isWritten(id));
      // `autoinc` counts on from one stratum to the next.
      if (counts(engine, stratum)) {
        isCountingOn &&=
          isAdopted && (counting[this.counted]?.relations.includes(this.oldIdOf(relations[0]) ?? -1) ?? false);
        isAdopted = isCountingOn;
        this.counted += Number(isAdopted);
      }
      if (!isAdopted) continue;
      for (const id of stored) this.share(id, this.oldIdOf(id) as RelationId);
      for (const id of relations) same.add(id);
      if (stratum.recursive) for (const id of relations) store.relations[id].keepRanks();
      this.adopted.push(stratum);
      const parts = this.partsOf(stratum);
      if (stratum.recursive && (parts.length > 1 || parts.some(([id]) => !this.oldStratumOf(id).recursive)))
        this.merged.push(parts);
    }
  }

  /** Tells the new engine of them, once the old one has done its last work and rests at its end. Gives the way back to that one. */
  adopt(): () => void {
    const { engine } = this;
    const saved = this.old.engine.save();
    const perRelation = (of: (id: RelationId, stratum: Stratum) => number): Map<RelationId, number> =>
      new Map(this.adopted.flatMap((stratum) => stratum.relations.map((id) => [id, of(id, stratum)] as const)));
    const works = new Map(
      this.adopted.map((it) => [
        it,
        this.partsOf(it).reduce((sum, [id]) => sum + (saved.work?.get(this.shared.get(id) ?? -1) ?? Number.NaN), 0),
      ]),
    );
    engine.adopt({
      programFacts: perRelation((id) => saved.programFacts.get(this.shared.get(id) ?? -1) ?? 0),
      counters: saved.counters.slice(0, this.counted),
      origins: this.origins(saved.origins),
      work: new Map([...perRelation((_, stratum) => works.get(stratum) as number)].filter(([, work]) => work > 0)),
      checked: "overflows",
    });
    engine.leastBelow = this.leastBelow();
    return this.stackRanks();
  }

  /** Each part of a merged stratum reads only itself and earlier ones, so ranks that lie above theirs are founded. */
  private stackRanks(): () => void {
    const { store } = this.engine;
    const lifts: [Relation, number][] = [];
    for (const parts of this.merged) {
      let top = 0;
      for (const part of parts) {
        const floor = top;
        for (const id of part) {
          const relation = store.relations[id];
          if (!this.oldStratumOf(id).recursive) relation.rank.fill(RANK_STEP, 0, relation.size);
          lift(relation, floor);
          lifts.push([relation, floor]);
          const { rank, state, size } = relation;
          for (let row = 0; row < size; row++)
            if ((state[row] & State.current) !== 0 && rank[row] > top) top = rank[row];
        }
        top = (Math.floor(top / RANK_STEP) + 1) * RANK_STEP;
      }
    }
    return () => {
      for (const [relation, floor] of lifts) lift(relation, -floor);
    };
  }

  /** Whether the shared relations are all that the new engine has, also in a state with some of the changed rules. */
  isWhole(wasApplied: Applied, isApplied: Applied): boolean {
    const { program, store } = this.engine;
    const adopted = new Set(this.adopted);
    const [was, is] = [this.was.at(wasApplied), this.is.at(isApplied)];
    const isAlike = (id: RelationId): boolean =>
      isSameDefinition(is[id], was[this.oldIdOf(id) ?? -1]) && (is[id].length === 0 || this.shared.has(id));
    return (
      this.merged.length === 0 &&
      program.strata.every((stratum) => {
        const { relations, rules } = stratum;
        if (!this.engine.evaluates(relations[0]) || store.views.has(relations[0])) return true;
        return (rules.length === 0 || adopted.has(stratum)) && relations.every(isAlike);
      })
    );
  }

  /** For the state that the old engine is in. Ranks are least only in the very stratum that gave them. */
  leastBelow(): Map<RelationId, number> {
    const bounds = new Map<RelationId, number>();
    for (const stratum of this.adopted.filter(({ recursive }) => recursive)) {
      const parts = this.partsOf(stratum);
      if (parts.length === 0) continue;
      const old = this.oldStratumOf(parts[0][0]);
      const isSame = parts.length === 1 && old.recursive && old.relations.length === parts[0].length;
      const bound = isSame ? this.old.engine.leastBelow.get(old.relations[0]) : 0;
      if (bound !== undefined) for (const id of stratum.relations) bounds.set(id, bound);
    }
    return bounds;
  }

  /** A relation of the user's has the same tuples in every mix, however that derives them. */
  private isWritten(id: RelationId): boolean {
    const isPlain = ({ program, magic, inputsOnlyBefore, inputsOnlyAfter }: Programs, own: RelationId): boolean =>
      !magic &&
      program.relations[own]?.hidden === false &&
      !inputsOnlyBefore.includes(own) &&
      !inputsOnlyAfter.includes(own);
    return isPlain(this.programs, id) && isPlain(this.old.programs, this.oldIdOf(id) ?? -1);
  }

  private isStored(oldId: RelationId | undefined): boolean {
    const { engine } = this.old;
    if (oldId === undefined || !engine.evaluates(oldId) || engine.store.views.has(oldId)) return false;
    return engine.program.strata[this.oldStrata[oldId]].rules.length > 0;
  }

  private oldStratumOf(id: RelationId): Stratum {
    return this.old.engine.program.strata[this.oldStrata[this.shared.get(id) as RelationId]];
  }

  /** Its shared relations, by the strata that they were in. */
  private partsOf({ relations }: Stratum): RelationId[][] {
    const indexOf = (id: RelationId): number => this.oldStrata[this.shared.get(id) as RelationId];
    const shared = relations.filter((id) => this.shared.has(id));
    const indexes = [...new Set(shared.map(indexOf))].sort((a, b) => a - b);
    return indexes.map((index) => shared.filter((id) => indexOf(id) === index));
  }

  /** Two old rules with one meaning may have been in force in turn, so neither knows all that a new one derives. */
  private origins(saved: ReadonlyMap<number, Int32Array>): Map<number, Int32Array> {
    const known = new Map<string, Int32Array | undefined>();
    for (const [id, rule] of this.was.program.rules.entries()) {
      const meaning = this.was.meaningOf(rule);
      known.set(meaning, known.has(meaning) ? undefined : saved.get(id));
    }
    return new Map(
      this.is.program.rules.flatMap((rule, id) => {
        const words = this.shared.has(rule.head.relation) ? known.get(this.is.meaningOf(rule)) : undefined;
        return words ? [[id, words]] : [];
      }),
    );
  }
}

function counts({ program }: Engine, stratum: Stratum): boolean {
  return rulesOf(program, stratum).some(usesAutoinc);
}

function lift({ rank, size }: Relation, by: number): void {
  if (by !== 0) for (let row = 0; row < size; row++) rank[row] += by;
}
