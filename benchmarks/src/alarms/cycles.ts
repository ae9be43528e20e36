/** Tells without backout whether a commit adds an import cycle. */

export interface Import {
  readonly file: string;
  readonly line: number;
  readonly target: string;
}

/** Of the text of `imports.facts`, the imports that load a file from which their own is loaded in turn. */
export function importsInCycles(facts: string): Import[] {
  const imports = facts.split("\n").flatMap((row) => {
    const [file, line, target, kind] = row.split("\t");
    return kind === "value" ? [{ file, line: Number(line), target }] : [];
  });
  const targets = new Map<string, string[]>();
  for (const { file, target } of imports) targets.set(file, [...(targets.get(file) ?? []), target]);
  const reached = new Map(
    Array.from(targets, ([start, first]) => {
      const seen = new Set(first);
      for (const file of seen) for (const target of targets.get(file) ?? []) seen.add(target);
      return [start, seen];
    }),
  );
  return imports.filter(({ file, target }) => reached.get(target)?.has(file));
}

/** Whether `after` has an import that `before` lacks, where `keyOf` tells imports apart and `renamed` gives files their new names. */
export function hasNew(
  before: readonly Import[],
  after: readonly Import[],
  keyOf: (it: Import) => string,
  renamed: ReadonlyMap<string, string> = new Map(),
): boolean {
  const now = (path: string): string => renamed.get(path) ?? path;
  const old = new Set(before.map(({ file, line, target }) => keyOf({ file: now(file), line, target: now(target) })));
  return after.some((it) => !old.has(keyOf(it)));
}
