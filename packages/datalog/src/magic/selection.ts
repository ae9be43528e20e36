import type { Diagnostic } from "../errors.js";
import type { Program } from "../program.js";
import { didYouMean } from "../text/spelling.js";

/** Lists of relations, with `*` for all. Each takes the place of the pragma of its name. */
export interface MagicOptions {
  readonly magicTransform?: readonly string[];
  readonly magicTransformExclude?: readonly string[];
}

/**
 * By relation, whether it is to be computed only where it is read. `written` are the programs that `program` was made from:
 * it is enough that one of them asks. A hidden relation follows the one that it was made from.
 */
export function selectRelations(
  program: Program,
  written: readonly Program[],
  options: MagicOptions,
): { selected: boolean[]; warnings: Diagnostic[] } {
  const declared = new Set(written.flatMap(({ relations }) => relations.map(({ name }) => name.split("@")[0])));
  const warnings: Diagnostic[] = [];
  const listed = (key: string, given: readonly string[] | undefined): Set<string> => {
    const pragmas = written.flatMap(({ pragmas }) => pragmas.filter((pragma) => pragma.key === key));
    const names = new Set<string>();
    for (const { value, position } of given?.map((value) => ({ value, position: undefined })) ?? pragmas) {
      for (const name of value.split(",").map((it) => it.trim())) {
        if (name === "" || names.has(name)) continue;
        names.add(name);
        if (name === "*" || declared.has(name)) continue;
        const mend = didYouMean(name, declared) ?? "List relations with commas between them, or give * for all.";
        warnings.push({ position, message: `${key} names ${name}, which is no relation`, mend });
      }
    }
    return names;
  };
  const included = listed("magic-transform", options.magicTransform);
  const excluded = listed("magic-transform-exclude", options.magicTransformExclude);
  for (const { relations } of written) {
    for (const { name, magic } of relations) if (magic !== undefined) (magic ? included : excluded).add(name);
  }
  const has = (names: ReadonlySet<string>, name: string): boolean => names.has("*") || names.has(name.split("@")[0]);
  return { selected: program.relations.map(({ name }) => has(included, name) && !has(excluded, name)), warnings };
}
