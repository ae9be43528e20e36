import { formatTuple, type QueryResult } from "@backout/core";
import { unknownSymbolNotes } from "../explain/unknown-symbols.js";
import { restLines } from "../output/excerpt.js";
import { rowJson } from "../output/json.js";
import { counted } from "../output/wording.js";
import { printable, type Terminal } from "../terminal.js";
import type { Instruction } from "./instruction.js";
import { MOST_IN_JSON, mostListed } from "./lists.js";

/** Where a variable has that name, an operator follows. */
const STATE = /^(before|after)\s+(?=[\w?!"$@[(])(?!!=)/;

export const QUERYING: Instruction = {
  name: "query",
  operand: "[before] BODY",
  summary: "the values for which the body of a rule holds",
  completes: "tuple",
  lists: true,
  async perform(dialogue, operand, flags) {
    const { problem, job, terminal } = dialogue;
    const isAtom = problem.relations.some(({ name }) => name === /^(before|after)(?=\s*\()/.exec(operand)?.[0]);
    const [prefix = "", word] = (!isAtom && STATE.exec(operand)) || [];
    // A join that lacks a shared variable has millions of rows, so a pipe gets a limit too.
    const limit = mostListed(dialogue, flags, MOST_IN_JSON);
    const state = word === "before" ? "before" : "after";
    const body = operand.slice(prefix.length);
    const result = await job.call("answer", (call) => problem.query(body, { ...call, state, limit }));
    const { variables, rows, count, unknownSymbols } = result;
    return {
      lines: resultLines(result, terminal),
      json: { variables, rows: rows.map(rowJson), count, hasMore: count > limit, unknownSymbols },
    };
  },
};

/** Each row is itself the body of a rule. */
function* resultLines(
  { variables, rows, count, unknownSymbols }: QueryResult,
  { colors }: Terminal,
): Generator<string> {
  if (variables.length === 0) yield String(count > 0);
  else {
    for (const row of rows)
      yield printable(variables.map((name) => `${name} = ${formatTuple("", [row[name]]).slice(1, -1)}`).join(", "));
    yield* [...restLines(count, rows.length), `// ${counted(count, "row")}`].map(colors.dim);
  }
  for (const note of unknownSymbolNotes(unknownSymbols)) yield colors.yellow(`// ${note}`);
}
