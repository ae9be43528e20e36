import { availableParallelism } from "node:os";
import { InvalidArgumentError } from "commander";

const DECIMAL = /^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** Letting the last one win would drop a file in silence. */
export function single(value: string, earlier: string | undefined): string {
  if (earlier !== undefined) throw new InvalidArgumentError(`It was given already, as ${earlier}. Give it once.`);
  if (value === "") throw new InvalidArgumentError("It is empty. Is a shell variable unset?");
  return value;
}

/** A file or a folder to write. */
export function target(value: string, earlier: string | undefined): string {
  if (value === "-") throw new InvalidArgumentError("To print a file, name /dev/stdout. For the name -, write ./-.");
  return single(value, earlier);
}

export function count(text: string): number {
  // 10.000 is ten thousand to many.
  const value = DECIMAL.test(text) && !/\.000$/.test(text) ? Number(text) : 0;
  if (Number.isSafeInteger(value) && value > 0) return value;
  throw new InvalidArgumentError("Give a whole number from 1, without separators.");
}

/** Of a list. 0 is none. */
export function limit(text: string): number {
  return text === "0" ? Number.POSITIVE_INFINITY : count(text);
}

export function threads(text: string): number {
  if (text === "auto") return availableParallelism();
  if (/^0*[1-9]\d*$/.test(text)) return Math.min(Number(text), availableParallelism());
  throw new InvalidArgumentError("Give a whole number from 1, or auto.");
}

export function wordSize(text: string): 32 | 64 {
  if (text === "32" || text === "64") return text === "32" ? 32 : 64;
  throw new InvalidArgumentError("Give 32 or 64.");
}

export function seconds(text: string): number {
  const value = DECIMAL.test(text) ? Number(text) : 0;
  if (Number.isFinite(value) && value > 0) return value;
  throw new InvalidArgumentError("Give a number of seconds above 0, as in 90 or 0.5.");
}

export function bytes(text: string): number {
  const [, amount = "", unit = "M"] = /^([\d.]+)\s*(?:([KMGT])(?:i?B)?)?$/i.exec(text) ?? [];
  const value = Math.floor(Number(amount) * 1024 ** ("KMGT".indexOf(unit.toUpperCase()) + 1));
  if (value > 0) return value;
  throw new InvalidArgumentError("Give a size such as 512M or 4G. A bare number is in MiB.");
}
