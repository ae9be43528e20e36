import { toNumeric } from "@backout/datalog/internal";

const MANY_DIGITS = /\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.e+-]*/gi;
/** Longer ones fit no integer type, and are left to become doubles. */
const LONG_INTEGER = /^-?\d{16,20}$/;

type Container = Record<string, unknown>;

/**
 * As `JSON.parse`, but an integer past 2^53 becomes a bigint. Node 20 does not show a reviver the digits, so such a text
 * is parsed a second time with them in quotes: what is a number in one tree and a string in the other is one of them.
 */
export function parseExactJson(text: string): unknown {
  const rounded: unknown = JSON.parse(text);
  if (!MANY_DIGITS.test(text)) return rounded;
  const spelled: unknown = JSON.parse(text.replace(STRING_OR_NUMBER, (it) => (LONG_INTEGER.test(it) ? `"${it}"` : it)));
  const root: Container = { value: rounded };
  const stack: [Container, Container][] = [[root, { value: spelled }]];
  for (let top = stack.pop(); top !== undefined; top = stack.pop()) {
    const [values, spellings] = top;
    for (const [key, value] of Object.entries(values)) {
      const spelling = spellings[key];
      if (typeof value === "number" && typeof spelling === "string") values[key] = toNumeric(BigInt(spelling));
      else if (typeof value === "object" && value !== null) stack.push([value as Container, spelling as Container]);
    }
  }
  return root.value;
}
