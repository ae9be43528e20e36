import type { Restricted } from "@backout/datalog";
import type { Change } from "@backout/protocol";
import { State } from "@backout/store";
import { applyUpdate } from "../open/update.js";
import type { Subject } from "../subject.js";
import { isSeeded } from "./restriction.js";

/** Visits each state that an explanation will compare: makes it the current one, and calls `look`. */
export type Tour = (subject: Subject, look: () => void) => Promise<void>;

/**
 * A tuple that only one state demands would seem to come or go with the update. So before an explanation compares states,
 * what any of them demands is made a seed of all, until they agree. Gives the subject after each step, so that a limit
 * that strikes in the next leaves a whole one.
 */
export async function* settleDemand(start: Subject, magic: Restricted, tour?: Tour): AsyncGenerator<Subject> {
  const { engine } = start;
  const { relations } = engine.store;
  for (let subject = start; ; ) {
    const { states } = subject;
    const seeds: Change[] = [];
    const seen = magic.demands.map(() => new Set<number>());
    const look = (state: number): void => {
      for (const [at, demand] of magic.demands.entries()) {
        for (const row of relations[demand.demanded].rows(state)) {
          if (seen[at].has(row)) continue;
          seen[at].add(row);
          const seed: Change = { op: "insert", relation: demand.seeds, values: relations[demand.demanded].tuple(row) };
          if (!isSeeded(engine.store, seed)) seeds.push(seed);
        }
      }
    };
    try {
      for (const state of [State.before, State.after]) look(state);
      await tour?.(subject, () => look(State.current));
    } finally {
      states.restAt("after");
    }
    if (seeds.length === 0) return;

    states.restAt("before");
    const revision = await engine.update(seeds).catch((error: unknown) => {
      states.restAt("after");
      throw error;
    });
    try {
      subject = await applyUpdate(subject, states.changes, states.numbering, subject.changes);
    } catch (error) {
      engine.toggle(revision);
      states.restAt("after");
      throw error;
    }
    yield subject;
  }
}
