import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError, type Value } from "@backout/core";
import { formatTuple } from "@backout/facts";
import { COMMAND } from "../paths.js";
import { measure } from "../process.js";
import { figure, table } from "../report/markdown.js";
import { withScratch } from "../scratch.js";

export interface UpgradeComparison {
  readonly analysis: string;
  readonly relation: string;
  /** On a tuple's values, with tabs between. */
  readonly match?: string;
  readonly groupBy?: string;
  readonly faults: number;
  readonly threads: number;
  readonly timeout: number;
  readonly scratch: string;
}

/** What is read of the command's JSON. */
interface Printed {
  readonly relations: readonly { readonly inserted: readonly Value[][] }[];
  readonly status: string;
  readonly cost: number;
  readonly compared: { readonly changedFacts: number };
  readonly seconds: Readonly<Record<"evaluate" | "update" | "answer", number>>;
}

/** Prints a table of updates from one folder of facts to others, with a cold rollback of each of some tuples that they insert. */
export function compareUpgrades(before: string, afters: readonly string[], settings: UpgradeComparison): Promise<void> {
  const { analysis, relation, match, groupBy, faults, threads, timeout } = settings;
  const pattern = new RegExp(match ?? "");
  return withScratch(settings.scratch, async (scratch) => {
    const lines: string[][] = [];
    for (const after of afters) {
      const ask = async (verb: string, ...words: string[]): Promise<Printed> => {
        const problem = [analysis, "-F", before, "--new-facts", after, "-w", "-j", `${threads}`, "--json"];
        return JSON.parse((await measure([process.execPath, COMMAND, verb, ...problem, ...words], timeout)).stdout);
      };
      const { relations } = await ask("diff", "--relation", relation);
      const tuples = relations.flatMap(({ inserted }) => inserted).filter((it) => pattern.test(it.join("\t")));
      if (tuples.length === 0)
        throw new InputError({ message: `${after} inserts no such tuple of ${relation}`, mend: "Check --match." });
      for (let at = 0; at < faults; at++) {
        const fault = formatTuple(relation, tuples[Math.floor(((at + 0.5) * tuples.length) / faults)]);
        const file = join(scratch, "faults.txt");
        writeFileSync(file, `existing ${fault}\n`);
        const grouping = groupBy === undefined ? [] : ["--group-by", groupBy];
        const { status, cost, compared, seconds } = await ask("rollback", "--faults", file, ...grouping);
        const times = [seconds.evaluate, seconds.update / seconds.evaluate, seconds.answer / seconds.evaluate];
        lines.push([after, `${compared.changedFacts}`, ...times.map(figure), `${status} ${cost}`]);
        console.error([...lines[lines.length - 1], fault].join("  "));
      }
    }
    const heads = ["After", "Changed facts", "Evaluation (s)", "Update ÷ that", "Answer ÷ that", "Answer"];
    console.log(table(heads, lines));
  });
}
