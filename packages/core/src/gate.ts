/** Keeps `check` from passing for nothing: it refuses a question that cannot fail, and counts what was compared. */
import { type Diagnostic, InputError, type Program } from "@backout/datalog/model";
import { State } from "@backout/store";
import { demandsOf } from "./intent.js";
import type { Change, Intent } from "./options.js";
import { countChanges, type Subject } from "./subject.js";

/** The sizes of a problem's two ends, and of the update between them. */
export interface Compared {
  /** In the inputs that were read. Facts in the program's text count as rules. */
  readonly factsBefore: number;
  readonly factsAfter: number;
  readonly changedFacts: number;
  readonly changedRules: number;
}

export function comparedIn({ engine: { program, store }, changes, inputs, failure }: Subject): Compared {
  const holders = [...new Set(inputs.relations.map((id) => program.relations[id].factsIn ?? id))];
  const [factsBefore, factsAfter] = [State.before, State.after].map((state) =>
    holders.reduce((sum, id) => sum + store.count(id, state), 0),
  );
  const rules = changes.filter((change) => "rule" in change);
  const net = (sum: number, change: Change): number => sum + ("rule" in change ? 0 : change.op === "insert" ? 1 : -1);
  return {
    factsBefore,
    factsAfter: failure ? changes.reduce(net, factsBefore) : factsAfter,
    changedFacts: changes.length - rules.length,
    changedRules: countChanges(rules),
  };
}

/**
 * Nothing can be new in a relation that the program after does not fill. That is an error where it would make a pass.
 * Where there are faults, as when the relation has lost tuples, the question has its answer, and this is a warning.
 */
export function checkWatched({ engine, programs, options }: Subject, intent: Intent, faultCount: number): void {
  const after = programs.sides?.after ?? programs.magic?.plain ?? programs.program;
  const filled = filledRelations(after);
  const demands = demandsOf(engine.program, engine.store, intent, options.encoding);
  const watched = new Set(demands.map(({ relation }) => engine.program.relations[relation].name));
  const unfilled = [...watched]
    .filter((name) => !filled.has(name))
    .map(
      (name): Diagnostic => ({
        position: after.relations.find((relation) => relation.name === name)?.position,
        message: `the intended output is about ${name}, which has no rule, fact or input in the program after the update`,
        mend: "If it was renamed, give its new name. Otherwise give it a rule, or take it out of the intended output.",
      }),
    );
  if (faultCount === 0 && unfilled.length > 0) throw new InputError(unfilled);
  for (const warning of unfilled) options.onWarning?.(warning);
  // The update that brings a relation must be able to pass.
  const filledBefore = programs.sides ? filledRelations(programs.sides.before) : filled;
  for (const name of intent.noLost?.filter((it) => filled.has(it) && !filledBefore.has(it)) ?? []) {
    options.onWarning?.({
      message: `${name} has no rule, fact or input in the program before the update, so it cannot have lost a tuple`,
      mend: "If it was renamed, do that in an update of its own.",
    });
  }
}

function filledRelations({ relations, rules }: Program): Set<string> {
  const heads = new Set(rules.map(({ head }) => head.relation));
  // An `eqrel` always has a rule of the front end's. The written ones derive its links.
  const filled = relations.filter(
    ({ inputs, classes }, id) =>
      inputs.length > 0 || heads.has(classes === undefined ? id : (relations[classes].links ?? id)),
  );
  return new Set(filled.map(({ name }) => name));
}
