import { InputError, type RelationId } from "@backout/datalog/model";
import { parseUpdate, relationsNamedIn } from "@backout/facts";
import type { Change } from "@backout/protocol";
import { type Listed, netChanges, updateText } from "./open/update.js";
import type { FactChange, Source } from "./options.js";
import type { Subject } from "./subject.js";

/** The net update from the state before, once `more` is applied to the state after, which must be the current one. */
export function amended(
  subject: Subject,
  unread: ReadonlySet<RelationId>,
  more: Source | readonly FactChange[],
): { update: Change[]; listed: Listed } {
  const { engine, options, states } = subject;
  const { program, store } = engine;
  const { text, file } = updateText(more, store, options.encoding);
  const { changes, warnings } = parseUpdate(program, store, text, file);
  for (const id of relationsNamedIn(program, text)) {
    if (!unread.has(id)) continue;
    const message = `the facts of ${program.relations[id].name} were not read, since nothing that was asked about depends on them`;
    throw new InputError({ message, mend: "Name it in `only` when opening the problem, or leave `only` out." });
  }
  for (const warning of warnings) options.onWarning?.(warning);
  return { update: netChanges([...states.changes, ...changes]), listed: [...subject.listed, ...changes] };
}
