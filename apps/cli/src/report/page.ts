import { createHash } from "node:crypto";
import { type Answer, type CallOptions, formatChange, LimitError, type Problem } from "@backout/core";
import type { Finding, Patch } from "@backout/git";
import { isLabelled } from "../answer/changes.js";
import {
  alternativeHeadline,
  answerHeadline,
  comparedSentence,
  conflictHeadline,
  extractionsSentence,
  faultsHeadline,
} from "../answer/headlines.js";
import type { Remark } from "../answer/remarks.js";
import type { AnyAnswer } from "../answer/verdict.js";
import { warningLines } from "../answer/warnings.js";
import type { WarningList } from "../output/warnings.js";
import { counted, figure } from "../output/wording.js";
import { withoutMiddle } from "../terminal.js";
import { drawing } from "./drawing.js";
import { fold } from "./fold.js";
import { type Graph, graphOf } from "./graph.js";
import { faultList, groupList } from "./lists.js";
import { html, Markup } from "./markup.js";
import { patchCard } from "./patch.js";
import { SCRIPT } from "./script.js";
import { STYLE } from "./style.js";

const LONGEST_LINE = 600;

/** If a limit strikes while the graph is found, the page says so in its place. */
export interface ReportOptions extends CallOptions {
  /** What the page is about, such as the problem's name. */
  readonly title?: string;
  readonly patch?: Patch;
  readonly warnings?: WarningList;
  readonly remarks?: readonly Remark[];
}

/** One HTML page about an answer to the problem. It loads nothing, and runs no script but its own. */
export async function renderReport(problem: Problem, finding: Finding, options: ReportOptions = {}): Promise<string> {
  const { answer, onFacts } = finding;
  const { title, patch, warnings, remarks = [], ...call } = options;
  const { verb, status, faults, conflict, notes, alternatives } = answer;
  const isClean = faults.count === 0 && answer.cost === 0;
  const headline = isClean ? faultsHeadline(0) : answerHeadline(answer).replace(/ \(minimum\)$/, "");
  const hash = createHash("sha256").update(SCRIPT).digest("base64");
  const others = alternatives
    .slice(1)
    .map(
      (other, at) =>
        html`<details class="alternative"><summary>${alternativeHeadline(answer, other, at + 2)}</summary>${groupList(other.groups, verb)}</details>\n`,
    );
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<title>${title ?? "backout"}: ${headline}</title>
<style>${new Markup(STYLE)}</style>
</head>
<body>
<main>
<p class="quiet">backout ${verb}${title !== undefined && ` · ${title}`}</p>
<h1>${headline}${!isClean && html`<span class="badge ${status}">${status}</span>`}</h1>
<p class="quiet">${summaryOf(finding)}${isClean && ` ${comparedSentence(problem.compared)}`}</p>
${notes.length > 0 && html`<div class="card notice">${notes.map((note) => html`<p>${note}</p>`)}</div>`}
${remarks.map(remarkCard)}
${conflict.length > 0 && section("conflict", conflictHeadline(answer), conflictList(answer))}
${faults.count > 0 && section("faults", faultsHeadline(faults.count), html`<div class="card">${faultList(faults)}</div>`)}
${answer.cost > 0 && section("changes", verb === "rollback" ? "Changes to undo" : "Changes that cause the faults", groupList(answer.groups, verb))}
${patch !== undefined && patch.bytes.length > 0 && section("patch", "The patch", patchCard(patch))}
${others.length > 0 && section("alternatives", "Alternatives", html`${others}`)}
${warnings !== undefined && warnings.count > 0 && section("warnings", counted(warnings.count, "warning"), warningCard(warnings))}
${!isClean && (await graphSection(problem, onFacts, call))}
</main>
<script>${new Markup(SCRIPT)}</script>
</body>
</html>
`.source;
}

function section(id: string, heading: string, content: Markup): Markup {
  return html`<section id="${id}"><h2>${heading}</h2>\n${content}</section>`;
}

function remarkCard({ headline, lines }: Remark): Markup {
  const text = lines.map((line) => withoutMiddle(line, LONGEST_LINE)).join("\n");
  return html`<div class="card notice"><p>${headline}${text === "" ? "." : ":"}</p>${text !== "" && html`<pre>${text}</pre>`}</div>`;
}

function warningCard({ count, warnings }: WarningList): Markup {
  const each = warnings.map(
    (it) =>
      html`<pre>${warningLines(it)
        .map((line) => withoutMiddle(line, LONGEST_LINE))
        .join("\n")}</pre>`,
  );
  const rest = count > warnings.length && html`<p class="quiet">… and ${figure(count - warnings.length)} more</p>`;
  return html`<div class="card notice">${each}${rest}</div>`;
}

function summaryOf({ answer, extractions }: Finding): string {
  const { status, method, cost, verb, changeCount, unit } = answer;
  const work = extractions ? extractionsSentence(extractions) : `Method: ${method}.`;
  if (cost === 0) return `The update has ${counted(changeCount, unit)}. ${work}`;
  const effect =
    verb === "rollback" ? "Undoing these gives the whole intended output" : "Applied alone, these give every fault";
  const passing = answer.verification ? ` and pass${verb === "rollback" ? "es" : ""} --verify` : "";
  const least = unit === "change" ? ", and nothing cheaper does" : `, and no fewer ${unit}s do`;
  return `${effect}${passing}${status === "minimum" ? least : ""}. ${work}`;
}

/** A localization cannot make these faults occur together, and a rollback cannot mend them together. */
function conflictList({ conflict, verb }: AnyAnswer): Markup {
  const what =
    verb === "rollback"
      ? "Every part of the update leaves one of these wrong."
      : "No part of the update gives all of these.";
  return html`<div class="card"><p class="quiet">${what}</p>${faultList({ faults: conflict, count: conflict.length })}</div>`;
}

async function graphSection(problem: Problem, answer: Answer, call: CallOptions): Promise<Markup | false> {
  const heading = `From the ${answer.changes.length > 0 ? "changes" : "update"} to the faults`;
  const labels = new Map(
    answer.groups.filter(isLabelled).flatMap(({ label, changes }) => changes.map((it) => [formatChange(it), label])),
  );
  try {
    const explanation = await problem.explainAnswer(answer, call);
    const whole = graphOf(explanation, (change) => labels.get(formatChange(problem.changes[change])));
    if (whole.boxes.length === 0) return false;
    const graph = fold(whole);
    const legend = legendOf(whole, graph, explanation.hasMore);
    return section("graph", heading, html`<p class="quiet">${legend}</p>${await drawing(graph)}`);
  } catch (error) {
    if (!(error instanceof LimitError)) throw error;
    return section("graph", heading, html`<p class="quiet">The graph is left out, since ${error.message}.</p>`);
  }
}

function legendOf(whole: Graph, { boxes, arrows }: Graph, isPartial: boolean): string {
  const sentences = [
    "One derivation of each fault. The changes add the + tuples and take away the − tuples.",
    arrows.some(({ isNegated }) => isNegated) && "A dashed arrow passes through a negation.",
    boxes.length < whole.boxes.length &&
      `${figure(whole.boxes.length)} nodes are folded into ${figure(boxes.length)} boxes.`,
    isPartial && "There are more faults or groups than are drawn.",
    "Click a box for its full text.",
  ];
  return sentences.filter((sentence) => sentence !== false).join(" ");
}
