/** What a verdict would hide, if it told only of faults. */
import { type FaultList, formatChange } from "@backout/core";
import type { ChangedSettings, Disclosure } from "../disclose.js";
import { counted, figure } from "../output/wording.js";
import type { Terminal } from "../terminal.js";
import { positionRemark } from "./positions.js";
import type { Verdict } from "./verdict.js";

const MOST_LINES = 20;

/** Only the lines hold text of the user's. */
export interface Remark {
  readonly headline: string;
  readonly lines: readonly string[];
}

export function remarksOn({ faults, hidden, changedSettings }: Disclosure & Pick<Verdict, "faults">): Remark[] {
  const moved = faults?.moved && `${counted(faults.moved, "tuple")} only moved with a file or a line`;
  const rules = hidden?.rules.map((rule) => formatChange(rule) + positionRemark(rule)) ?? [];
  return [
    ...(moved ? [{ headline: moved, lines: [] }] : []),
    ...(hidden
      ? [
          { headline: "The change passes only because it also edits the rules", lines: firstOf(rules, rules.length) },
          wouldGive("rules", hidden.faults),
        ]
      : []),
    ...(changedSettings ? settingsRemarks(changedSettings) : []),
  ];
}

export function remarkLines(verdict: Verdict, { colors, shorten }: Terminal): string[] {
  return remarksOn(verdict).flatMap(({ headline, lines }) =>
    lines.length === 0
      ? ["", `${headline}.`]
      : ["", colors.bold(colors.yellow(`${headline}:`)), ...lines.map((line) => `  ${shorten(line)}`)],
  );
}

function settingsRemarks({ file, keys, faults, failure }: ChangedSettings): Remark[] {
  const shown = (value: unknown): string => JSON.stringify(value) ?? "unset";
  const lines = keys.map(({ key, before, after }) => `${file}: ${key} was ${shown(before)}, and is ${shown(after)}`);
  return [
    { headline: "The change edits the settings", lines: lines.length > 0 ? lines : [file] },
    ...(faults ? [wouldGive("settings", faults)] : []),
    ...(failure ? [{ headline: "The settings could not be compared", lines: failure.split("\n") }] : []),
  ];
}

function wouldGive(what: "rules" | "settings", { count, faults }: FaultList): Remark {
  const headline = `The old ${what} would give ${count === 0 ? "no fault either" : counted(count, "fault")}`;
  return {
    headline,
    lines: firstOf(
      faults.map(({ kind, tuple }) => `${kind} ${tuple}`),
      count,
    ),
  };
}

function firstOf(lines: readonly string[], count: number): string[] {
  return [...lines.slice(0, MOST_LINES), ...(count > MOST_LINES ? [`… and ${figure(count - MOST_LINES)} more`] : [])];
}
