import { integerRange } from "@backout/datalog/numbers";
import type { Failing } from "../plan/query.js";
import { WEIGHTS } from "./looks.js";
import type { Source } from "./source.js";

/** The condition under which an operation on the int32s `a` and `b` fails. */
export function failingSource(
  source: Source,
  { operator, type, overflows }: Failing["failing"],
  a: string,
  b: string,
): string {
  const runtime = source.local("runtime", "site.runtime");
  const to = operator.startsWith("to_") ? operator.slice("to_".length) : type;
  if (type === "symbol") {
    source.spend(WEIGHTS.text);
    return `${runtime}.${operator === "match" ? `pattern(${a})` : `text.parse("${to}", ${a})`} === undefined`;
  }
  // Otherwise a quotient by zero is infinite or no number, and so does not fit.
  if (operator === "%" || !overflows) return `${b} === 0`;
  const [x, y] = [a, b].map((bits) => (type === "unsigned" ? `(${bits} >>> 0)` : bits));
  const [least, greatest] = integerRange(to as "number" | "unsigned", 32);
  const exact = source.named(
    "exact",
    type === "float"
      ? `${runtime}.toFloat(${a})`
      : operator === "neg"
        ? `-${x}`
        : `${x} ${operator === "^" ? "**" : operator} ${y}`,
  );
  // A fraction is cut off, and what is no number is within no range.
  return `!(${exact} > ${least} - 1 && ${exact} < ${greatest} + 1)`;
}
