import type { Patch } from "@backout/git";
import { shownPatch } from "../answer/patch.js";
import { html, type Markup } from "./markup.js";

const MOST_BYTES = 200_000;
const LONGEST_LINE = 2000;

export function patchCard({ bytes }: Patch): Markup {
  const { lines, isWhole } = shownPatch(bytes, MOST_BYTES, LONGEST_LINE);
  const remark = isWhole
    ? "It is for the state after the update."
    : "This is an excerpt. Apply its file, not this text.";
  return html`<div class="card">${diffBlock(lines)}<p class="quiet">${remark}</p></div>`;
}

export function diffBlock(lines: readonly string[]): Markup {
  let isInHeader = false;
  const spans = lines.map((line) => {
    if (/^(diff --git|@@) /.test(line)) isInHeader = line.startsWith("diff");
    const kind = isInHeader ? "header" : ({ "+": "added", "-": "removed", " ": "context" }[line[0]] ?? "header");
    return html`<span class="${kind}">${line}</span>`;
  });
  return html`<pre class="diff">${spans}</pre>`;
}
