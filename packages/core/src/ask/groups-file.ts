import { type Diagnostic, InputError } from "@backout/datalog/model";
import { withoutComments } from "@backout/facts";
import { parseHeader } from "./group-header.js";
import type { Selector } from "./select.js";

export interface GroupsFile {
  /** By the index of the change. */
  readonly labels: ReadonlyMap<number, string>;
  readonly costs: ReadonlyMap<string, number>;
  readonly warnings: readonly Diagnostic[];
}

const LAYOUT = "A groups file has lines `group LABEL` or `group LABEL cost NUMBER`, each followed by its changes.";
const MOST_REPORTED = 20;

/** Reads `group LABEL [cost NUMBER]` lines, each followed by the changes of that group, one a line. */
export function parseGroups(text: string, file: string, selector: Selector): GroupsFile {
  const [labels, costs] = [new Map<number, string>(), new Map<string, number>()];
  const [errors, warnings]: Diagnostic[][] = [[], []];
  const { watch } = selector.subject.engine;
  let label: string | undefined;
  for (const [index, sourceLine] of text.split(/\r\n?|\n/).entries()) {
    watch.look();
    const line = withoutComments(sourceLine);
    if (line === "") continue;
    const place = { position: { file, line: index + 1, column: sourceLine.search(/\S/) + 1 }, sourceLine };
    try {
      const header = parseHeader(line);
      if (header) {
        label = header.label;
        if (header.cost !== undefined) costs.set(label, readCost(header.cost, label, costs.get(label)));
        if (header.doubt) warnings.push({ ...place, ...header.doubt });
        continue;
      }
      if (label === undefined) throw new InputError({ message: "this line is in no group", mend: LAYOUT });
      const changes = selector.select(line);
      if (changes.length === 0)
        warnings.push({
          ...place,
          message: "the update has no such change",
          mend: "Check the values, or delete the line.",
        });
      for (const change of changes) {
        const other: string = labels.get(change) ?? label;
        if (other !== label)
          throw new InputError({
            message: `a change of this line is in the group ${other} already`,
            mend: "Put each change in one group.",
          });
        labels.set(change, label);
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      errors.push({ mend: LAYOUT, ...error.diagnostics[0], ...place });
    }
  }
  if (errors.length > 0) throw new InputError(errors.slice(0, MOST_REPORTED));
  return { labels, costs, warnings };
}

function readCost(text: string, label: string, earlier: number | undefined): number {
  const cost = /^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : Number.NaN;
  checkCost(cost, label, text);
  if (earlier === undefined || earlier === cost) return cost;
  throw new InputError({
    message: `the group ${label} has the cost ${earlier} already`,
    mend: "Give each group one cost.",
  });
}

export function checkCost(cost: number, label: string, shown: string = `${cost}`): void {
  if (Number.isFinite(cost) && cost > 0) return;
  throw new InputError({
    message: `${shown} is no cost for the group ${label}`,
    mend: "Give a number above 0, with a point for decimals, as in 2.5.",
  });
}
