import type { Diagnostic, Program, RelationId } from "@backout/datalog/model";
import type { Change } from "@backout/protocol";
import { State, type Store } from "@backout/store";
import { IntList } from "@backout/store/memory";
import { endpointOf } from "../directive.js";
import { noteInput } from "../input-paths.js";
import { Pace } from "../progress.js";
import { requireSettled } from "../sqlite/database-file.js";
import { Comparison } from "./comparison.js";
import { type Header, requireSameHeader } from "./header.js";
import { type ReadOptions, readSources } from "./read-sources.js";
import { haveSameBytes } from "./same-file.js";
import { isAbsent, type Source, sourcesOf, sourcesOfInput } from "./source.js";

/** The rows of one file as it has them: the id of an old one, and `~n` for the relation's nth insertion. */
export interface FileOrder {
  readonly rows: Int32Array;
  /** The field of each attribute, where the directive picks them. */
  readonly columns: readonly number[] | undefined;
}

/**
 * The changes that turn the old facts, which must be loaded, into those of `newDirectory`. Symbols and records are
 * interned, but no relation is written. An input that reads standard input counts as unchanged.
 *
 * `old` only spares reading: it is the folder of the old facts, or the inputs whose files are known to be the same.
 * With `keepsOrder`, `orders` has the order of the rows in the files that differ, by the relation that holds their facts.
 */
export async function diffFacts(
  program: Program,
  store: Store,
  old: string | ReadonlySet<RelationId>,
  newDirectory: string,
  options: ReadOptions & { readonly keepsOrder?: boolean } = {},
): Promise<{ changes: Change[]; warnings: Diagnostic[]; orders?: Map<RelationId, FileOrder[]> }> {
  // What is wrong with the directives was said when the old facts were loaded.
  const optional = new Set(program.relations.keys());
  const oldSources = typeof old === "string" ? sourcesOf(program, old, { ...options, optional }, []) : [];
  const same = new Set(typeof old === "string" ? [] : Array.from(old, (id) => program.relations[id]));
  const newSources = sourcesOf(program, newDirectory, options, []);
  const warnings: Diagnostic[] = [];
  const comparisons = new Map<RelationId, Comparison>();
  const pace = new Pace({ signal: options.signal }, 0);
  for (const [i, source] of newSources.entries()) {
    const { holder, path, declaration, position } = source;
    if (path !== undefined) noteInput(store, path);
    if (comparisons.has(holder) || same.has(declaration) || (await isUnchanged(oldSources[i], source, pace))) continue;
    if (newSources.some((other) => other.holder === holder && other.path === undefined)) {
      const message = `${declaration.name} also reads standard input, so the change to ${path} is ignored`;
      warnings.push({ position, message, mend: "Read all its facts from files, or give the change as an update." });
    } else comparisons.set(holder, new Comparison(holder, store.relations[holder], State.current));
  }
  const changed = newSources.filter(({ holder }) => comparisons.has(holder));
  const lists = new Map(options.keepsOrder ? changed.map((source) => [source, new IntList()]) : []);
  const onHeader = (source: Source, header: Header): void => requireSameHeader(store, source, header);
  await readSources({ program, store }, changed, { ...options, onHeader }, warnings, (source) => {
    const comparison = comparisons.get(source.holder) as Comparison;
    comparison.order = lists.get(source);
    return comparison.see;
  });
  const orders = new Map<RelationId, FileOrder[]>();
  for (const [{ holder, columns }, list] of lists)
    orders.set(holder, [...(orders.get(holder) ?? []), { rows: list.view(), columns }]);
  const changes = [...comparisons.values()].flatMap((comparison) => comparison.changes());
  return { changes, warnings, ...(options.keepsOrder && { orders }) };
}

/** Those of `inputs` whose files have other bytes in the two folders. Nothing is parsed. */
export async function differingInputs(
  program: Program,
  inputs: readonly RelationId[],
  folders: readonly [string, string],
): Promise<RelationId[]> {
  const [pace, differing] = [new Pace({}, 0), new Set<RelationId>()];
  for (const id of inputs) {
    const [old, now] = folders.map((folder) => sourcesOfInput(program, folder, id));
    for (const [at, source] of now.entries()) if (!(await isUnchanged(old[at], source, pace))) differing.add(id);
  }
  return [...differing];
}

/** The paths that an input's directives name, there or not; undefined for standard input. The store notes them as inputs. */
export function factPaths(
  program: Program,
  store: Store,
  directory: string,
  input: RelationId,
): (string | undefined)[] {
  const declaration = program.relations[input];
  return declaration.inputs.map((directive) => {
    const { path, format } = endpointOf("input", declaration, directive, directory, []);
    if (format === "sqlite" && path !== undefined) requireSettled(path);
    if (path !== undefined) noteInput(store, path);
    return path;
  });
}

async function isUnchanged(before: Source | undefined, after: Source, pace: Pace): Promise<boolean> {
  if (after.path === undefined) return true;
  if (before === undefined) return false;
  if (isAbsent(before) && isAbsent(after)) return true;
  // A pipe that gave the old facts would now seem to have none.
  if (before.path === after.path && after.stats?.isFile() === false) return true;
  return (
    before.stats?.isFile() === true && after.stats?.isFile() === true && haveSameBytes(before.file, after.file, pace)
  );
}
