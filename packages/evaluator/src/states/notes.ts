import type { Aggregate } from "@backout/datalog/model";
import type { Bounds } from "@backout/protocol";
import { Regions } from "../aggregates/regions.js";
import type { Engine } from "../engine.js";
import { type Contest, domainsOf } from "../maintain/ordered-bounds.js";

/** What an engine knows beside its store, and an engine that only follows that store must be told. */
export type Notes = Omit<Bounds, "goals">;

export function notesOf(engine: Engine, contests: readonly Contest[] = []): Notes {
  const { program, machine } = engine;
  return {
    programFacts: [...engine.save().programFacts],
    regions: Array.from(machine.regions, ([aggregate, regions]) => {
      const rule = program.rules.findIndex(({ body }) => body.includes(aggregate));
      return [rule, program.rules[rule].body.indexOf(aggregate), regions.save()];
    }),
    contests: contests.map(({ stratum, mayBeCut, tooDeep }) => [
      program.strata.indexOf(stratum),
      mayBeCut,
      Array.from(tooDeep, ([id, rows]) => [id, [...rows]]),
    ]),
  };
}

/** Gives the contests. An engine that has evaluated its store itself knows the rest. */
export function followNotes(engine: Engine, { programFacts, regions = [], contests = [] }: Notes): Contest[] {
  const { program, store, machine } = engine;
  if (!engine.isEvaluated) {
    engine.adopt({ programFacts: new Map(programFacts), counters: [], origins: new Map() });
    machine.bounded = new Set(programFacts.map(([relation]) => relation));
    for (const [rule, literal, groups] of regions) {
      const aggregate = program.rules[rule].body[literal] as Aggregate;
      machine.regions.set(aggregate, Regions.drawn(machine, aggregate, groups));
    }
  }
  return contests.map(([index, mayBeCut, tooDeep]) => ({
    stratum: program.strata[index],
    domains: domainsOf(program, store.relations, program.strata[index]),
    mayBeCut,
    tooDeep: new Map(tooDeep.map(([id, rows]) => [id, new Set(rows)])),
  }));
}
