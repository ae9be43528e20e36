/** An edit leaves most statements of a program the very objects that they were, and so what was made of them still holds. */

/** A clause of a component has one for each instance, and each of those one as it is written and one in a mix. */
const MOST_CONTEXTS = 8;

/** Results by an object, for as long as that lives. A **context** lists all else that a result depends on. */
export class Memo<Result> {
  private readonly known = new WeakMap<object, { context: readonly unknown[]; result: Result }[]>();

  get(key: object, context: readonly unknown[]): Result | undefined {
    const isSame = (other: readonly unknown[]): boolean =>
      other.length === context.length && other.every((it, at) => it === context[at]);
    return this.known.get(key)?.find((entry) => isSame(entry.context))?.result;
  }

  set(key: object, context: readonly unknown[], result: Result): Result {
    this.known.set(key, [{ context, result }, ...(this.known.get(key)?.slice(0, MOST_CONTEXTS - 1) ?? [])]);
    return result;
  }

  of(key: object, context: readonly unknown[], make: () => Result): Result {
    return this.get(key, context) ?? this.set(key, context, make());
  }
}
