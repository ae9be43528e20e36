/** Gives the value as the type that it should have, or throws a `Flaw`. It copies nothing, so it suits lists of millions. */
export type Shape<Value> = (value: unknown) => Value;

/** What is wrong with a part of a message. The path to that part grows as the error unwinds. */
export class Flaw extends Error {
  path = "";
}

export function demand(isSo: boolean, flaw: string): void {
  if (!isSo) throw new Flaw(flaw);
}

function where<Value>(test: (value: unknown) => boolean, expected: string): Shape<Value> {
  return (value) => {
    if (test(value)) return value as Value;
    throw new Flaw(value === undefined ? "is missing" : `should be ${expected}`);
  };
}

const isInt = (value: unknown): boolean => typeof value === "number" && (value | 0) === value;

export const int = where<number>(isInt, "a 32-bit integer");
export const index = where<number>((value) => isInt(value) && (value as number) >= 0, "a whole number from 0");
export const amount = where<number>((value) => typeof value === "number" && value >= 0, "a number from 0");
export const text = where<string>((value) => typeof value === "string", "a string");
export const flag = where<boolean>((value) => typeof value === "boolean", "true or false");
export const bytes = where<Uint8Array>((value) => value instanceof Uint8Array, "binary data");
const anyList = where<unknown[]>(Array.isArray, "a list");
const anyMap = where<Record<string, unknown>>((value) => value?.constructor === Object, "a map");

export function oneOf<const Value>(...values: Value[]): Shape<Value> {
  return where((value) => values.includes(value as Value), `one of ${values.join(", ")}`);
}

/** A writer in another language may give a plain list. */
export const ints: Shape<Int32Array> = (value) =>
  value instanceof Int32Array ? value : Int32Array.from(list(int)(value));

/** msgpack's nil stands for a field that is left out. */
export function optional<Value>(shape: Shape<Value>): Shape<Value | undefined> {
  return (value) => (value === undefined || value === null ? undefined : shape(value));
}

export function list<Item>(shape: Shape<Item>): Shape<Item[]> {
  return (value) => {
    const items = anyList(value);
    for (let at = 0; at < items.length; at++) items[at] = part(shape, items[at], at);
    return items as Item[];
  };
}

export function tuple<Items extends unknown[]>(...shapes: { [At in keyof Items]: Shape<Items[At]> }): Shape<Items> {
  return (value) => {
    const items = anyList(value);
    return shapes.map((shape, at) => part(shape, items[at], at)) as Items;
  };
}

export function dictionary<Item>(shape: Shape<Item>): Shape<Record<string, Item>> {
  return (value) => {
    for (const [key, item] of Object.entries(anyMap(value))) part(shape, item, key);
    return value as Record<string, Item>;
  };
}

/** Other fields pass, so that a later release may add some. */
export function map<Value>(fields: { readonly [Key in keyof Value]-?: Shape<Value[Key]> }): Shape<Value> {
  const entries = Object.entries<Shape<unknown>>(fields);
  return (value) => {
    const found = anyMap(value);
    for (const [key, shape] of entries) {
      const field = part(shape, found[key], key);
      if (field !== found[key]) found[key] = field;
    }
    return found as Value;
  };
}

/** A union, by the value of one field. `shapes` is called late, so that a shape may hold itself. */
export function variants<Value>(key: string, shapes: () => Readonly<Record<string, Shape<unknown>>>): Shape<Value> {
  let known: Readonly<Record<string, Shape<unknown>>> | undefined;
  return (value) => {
    known ??= shapes();
    const tag = anyMap(value)[key];
    if (typeof tag !== "string" || !Object.hasOwn(known, tag)) part(oneOf(...Object.keys(known)), tag, key);
    return known[tag as string](value) as Value;
  };
}

/** `check` sees to what the parts must agree on, by `demand`. */
export function checked<Value>(shape: Shape<Value>, check: (value: Value) => void): Shape<Value> {
  return (given) => {
    const value = shape(given);
    check(value);
    return value;
  };
}

function part<Value>(shape: Shape<Value>, value: unknown, key: string | number): Value {
  try {
    return shape(value);
  } catch (error) {
    if (error instanceof Flaw) error.path = (typeof key === "number" ? `[${key}]` : `.${key}`) + error.path;
    throw error;
  }
}
