import { type Answer, type Change, type Fault, type FaultList, formatChange, type Group } from "@backout/core";
import { type AnyChange, type Entry, outlineOf } from "../answer/changes.js";
import { placeText } from "../answer/positions.js";
import { NEEDED_FOR } from "../answer/text.js";
import { counted, figure } from "../output/wording.js";
import { withoutMiddle } from "../terminal.js";
import { html, type Markup } from "./markup.js";
import { diffBlock } from "./patch.js";
import { shortened, withShortSymbols } from "./shorten.js";

const LINE_LENGTH = 130;
const SYMBOL_LENGTH = 64;
/** A list shows a few entries, keeps more behind a click, and counts the rest. */
const MOST_SHOWN = 5;
const MOST_GROUPS_SHOWN = 8;
/** The label of a larger group is the answer, and its changes are detail. */
const MOST_IN_GROUP = 3;
const MOST_KEPT = 1000;

/** Long text is shortened, and a click or a hover gives all of it. */
function code(
  text: string,
  short: string = text.length > LINE_LENGTH ? withShortSymbols(text, SYMBOL_LENGTH) : text,
): Markup {
  const shown = withoutMiddle(short, 3 * LINE_LENGTH);
  if (shown === text) return html`<code>${text}</code>`;
  return html`<details class="long"><summary title="${text}"><code>${shown}</code></summary><code>${text}</code></details>`;
}

function list<Item>(
  entries: readonly Item[],
  count: number,
  show: (entry: Item) => Markup,
  mostShown = MOST_SHOWN,
): Markup {
  const [shown, kept] = [entries.slice(0, mostShown), entries.slice(mostShown, MOST_KEPT)];
  const rest = count - shown.length - kept.length;
  const more = html`<details><summary class="quiet">${mostShown === 0 ? "List them" : `${figure(count - shown.length)} more`}</summary><ul>${kept.map(show)}</ul>${
    rest > 0 && html`<p class="quiet">… and ${figure(rest)} that are not listed</p>`
  }</details>`;
  return html`<ul>${shown.map(show)}</ul>${count > shown.length && more}`;
}

function faultEntry({ kind, tuple, reason, wasWrongBefore }: Fault): Markup {
  return html`<li class="entry"><span class="badge fault">${kind === "existing" ? "unwanted" : kind}</span>${code(tuple)}${
    (reason !== undefined || wasWrongBefore) && html`<span class="quiet">${reason ?? "also before the update"}</span>`
  }</li>\n`;
}

export function faultList({ faults, count }: FaultList): Markup {
  return list(faults, count, faultEntry);
}

function changeEntry(change: Change): Markup {
  const text = formatChange(change).slice(change.op.length + 1);
  return html`<li class="entry"><span class="badge change">${change.op}</span>${code(text)}${
    change.position && html`<span class="quiet">${placeText(change.position)}</span>`
  }</li>\n`;
}

export function groupList(groups: readonly Group<AnyChange>[], verb: Answer["verb"]): Markup {
  return list(groups, groups.length, (group) => groupEntry(group, verb), MOST_GROUPS_SHOWN);
}

function groupEntry(group: Group<AnyChange>, verb: Answer["verb"]): Markup {
  const { heading, size, entries, excerpt, credits } = outlineOf(group);
  const show = (entry: Entry<Change>): Markup => html`${entry.map(changeEntry)}`;
  return html`<li class="card">${[
    heading !== undefined &&
      html`<h3 class="entry">${code(heading, shortened(heading, LINE_LENGTH))}${size && html`<span class="quiet">${size}</span>`}</h3>`,
    entries.length > 0 && list(entries, entries.length, show, entries.length > MOST_IN_GROUP ? 0 : MOST_IN_GROUP),
    excerpt.length > 0 && diffBlock(excerpt),
    credits.map((line) => html`<p class="quiet">${withoutMiddle(line, 3 * LINE_LENGTH)}</p>`),
    accountsOf(group, verb),
    group.neededFor && html`<p class="quiet">It is ${NEEDED_FOR[group.neededFor]}.</p>`,
  ]}</li>\n`;
}

function accountsOf({ accountsFor, isJoint }: Group<AnyChange>, verb: Answer["verb"]): Markup | false {
  const [faults, isRollback] = [counted(accountsFor.count, "fault"), verb === "rollback"];
  const alone = isRollback
    ? "If this alone stayed, these would be wrong:"
    : "Without this alone, these would not occur:";
  const reason = isJoint
    ? `With the rest of the answer, it ${isRollback ? "avoids" : "causes"} ${faults}:`
    : `Accounts for ${faults}. ${alone}`;
  return (
    accountsFor.count > 0 && html`<div class="accounts"><p class="quiet">${reason}</p>${faultList(accountsFor)}</div>`
  );
}
