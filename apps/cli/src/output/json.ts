import { LimitError, type Value } from "@backout/core";
import { abbreviation } from "@backout/facts/values";
import { printable } from "../terminal.js";
import { print } from "./print.js";
import { profileJson } from "./profile.js";

/** One line of JSON on standard output. */
export async function printJson(value: object): Promise<void> {
  await print(jsonPieces({ ...value, profile: profileJson() }));
  await print(["\n"]);
}

/** A handler that passes every error on, but under `--json` does not leave standard output empty for a limit. */
export function printUnknownOnLimit({ json }: { readonly json?: boolean }): (error: unknown) => Promise<never> {
  return async (error) => {
    if (json && error instanceof LimitError)
      await printJson({ status: "unknown", notes: [`A limit struck: ${error.message}.`] });
    throw error;
  };
}

/** An array or an object that has been opened: what stands before each of its members, and the member. */
interface Container {
  readonly members: Iterator<readonly [string, unknown]>;
  readonly closing: string;
}

/**
 * Unlike `JSON.stringify`, this reads any iterable as an array and only as far as it is printed, nests records to any
 * depth, and keeps the floats that JSON has no number for, and every digit of a bigint. The `values` of a change
 * are a tuple, and so is each member of a `Tuples`.
 */
export function* jsonPieces(root: unknown): Generator<string> {
  const open: Container[] = [{ members: elementsOf([root]), closing: "" }];
  while (open.length > 0) {
    const { members, closing } = open[open.length - 1];
    const next = members.next();
    if (next.done) {
      open.pop();
      yield closing;
      continue;
    }
    const [prefix, value] = next.value;
    if (isScalar(value)) yield prefix + scalar(value);
    else if (Array.isArray(value) && value.every(isScalar)) yield `${prefix}[${value.map(scalar).join(",")}]`;
    else if (value instanceof Map) {
      open.push({ members: entriesOf([...value]), closing: "}" });
      yield `${prefix}{`;
    } else if (Symbol.iterator in (value as object)) {
      open.push({ members: elementsOf(value as Iterable<unknown>), closing: "]" });
      yield `${prefix}[`;
    } else {
      open.push({ members: propertiesOf(value as object), closing: "}" });
      yield `${prefix}{`;
    }
  }
}

function* elementsOf(elements: Iterable<unknown>): Generator<[string, unknown]> {
  let comma = "";
  for (const element of elements) {
    yield [comma, "count" in elements ? tupleJson(element as Value[]) : element];
    comma = ",";
  }
}

function propertiesOf(object: object): Generator<[string, unknown]> {
  const defined = Object.entries(object).filter(([, value]) => value !== undefined);
  return entriesOf(defined.map(([key, value]) => [key, key === "values" ? tupleJson(value) : value]));
}

function* entriesOf(entries: readonly (readonly [string, unknown])[]): Generator<[string, unknown]> {
  for (const [at, [key, value]] of entries.entries()) yield [`${at > 0 ? "," : ""}${scalar(key)}:`, value];
}

/** Values under the user's names, none of which has a meaning here. */
export function rowJson(row: Readonly<Record<string, Value>>): Map<string, unknown> {
  const values = tupleJson(Object.values(row));
  return new Map(Object.keys(row).map((name, at) => [name, values[at]]));
}

/** JSON has no way to share a part, so a record that text abbreviates is given as that text. */
function tupleJson(values: readonly Value[]): unknown[] {
  return values.map((value) => {
    const abbreviated = abbreviation(value);
    return abbreviated === undefined ? value : { abbreviated };
  });
}

function isScalar(value: unknown): boolean {
  return typeof value !== "object" || value === null;
}

function scalar(value: unknown): string {
  if (typeof value === "string") return printable(JSON.stringify(value));
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "number") return JSON.stringify(value ?? null);
  if (Number.isFinite(value)) return Object.is(value, -0) ? "-0.0" : String(value);
  return Number.isNaN(value) ? '"nan"' : value > 0 ? '"inf"' : '"-inf"';
}
