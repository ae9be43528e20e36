import { integerOfDigits, type Numeric } from "../numbers/words.js";
import type { Report } from "../report.js";
import { ESCAPES } from "../text/escapes.js";
import type { Token } from "./tokenize.js";
import type { ExpressionOf, NumeralForm } from "./tree.js";

export function readString({ text, position }: Token, report: Report): string {
  return text.slice(1, -1).replace(/\\(.)/gs, (written, letter: string) => {
    if (letter === "\n") return "";
    if (letter in ESCAPES) return ESCAPES[letter];
    report.error(position, `this string has the unknown escape ${written}`, `For a backslash, write two: \\${written}`);
    return written;
  });
}

export function readNumeral({ text, position }: Token): ExpressionOf<"numeral"> {
  const numeral = (form: NumeralForm, value: number): ExpressionOf<"numeral"> => ({
    kind: "numeral",
    form,
    value,
    text,
    position,
  });
  if (text.endsWith("u")) return numeral("unsigned", Number(text.slice(0, -1)));
  if (!text.includes(".")) return numeral(text.startsWith("0b") ? "binary" : "integer", Number(text));
  const numbers = text.split(".");
  if (numbers.length === 2) return numeral("float", Number(text));
  const ipv4 = numbers.reduce((address, byte) => (address << 8) + Number(byte), 0) | 0;
  return numeral("integer", ipv4);
}

/** A numeral's `value` is a double, which rounds an integer past 2^53. */
export function exactValue({ form, value, text }: ExpressionOf<"numeral">): Numeric {
  if (form === "float" || Number.isSafeInteger(value)) return value;
  return integerOfDigits(text.replace(/^-|u$/g, ""), value < 0);
}
