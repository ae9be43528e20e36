import { type Change, InputError, type Place } from "@backout/core";
import { factFilesOf, readPrograms } from "@backout/core/programs";
import { isSameClause, type Outlined } from "@backout/datalog";
import { programAt } from "../reading/program.js";
import { lineAfter } from "../repository/diff.js";
import type { Draft } from "./draft.js";
import { deletionOf, type Excerpt, merged, replacementOf, Source, textOfExcerpt } from "./statements.js";
import type { Edit } from "./text-file.js";

const DECLARATIONS = [".decl", ".type", ".functor"];
const DIRECTIVES = [".input", ".output", ".printsize", ".limitsize"];
/** How often a clause may be written. */
const MOST_COPIES = 8;

/**
 * Where a clause that was removed comes back. "In place" is that of its new version, or else where it stood, but never
 * out of the order in which the answer has evaluated it. "The end" is that of the program's own file.
 */
export type Placing = "in place" | "at the end";

/** The statements of the new program by which a clause that comes back finds its place. */
type Neighbours = Partial<Record<"replacement" | "previous" | "next", Excerpt>>;

/** Deletes the clauses and declarations that were inserted, and puts back those that were removed. They have positions. */
export async function undoRules(
  draft: Draft,
  all: readonly Change[],
  undone: readonly Change[],
  placing: Placing,
): Promise<void> {
  const rules = undone.filter((change) => "rule" in change);
  if (rules.length === 0) return;
  const { before, after } = draft.update;
  const old = before.program.files.flatMap((path) => {
    const file = draft.old(path);
    return file ? [new Source(path, file)] : [];
  });
  const current = await sourcesOf(draft, after.program.files);
  const [deleted, restored] = [excerptsOf(draft, "after", current, rules), excerptsOf(draft, "before", old, rules)];
  // A declaration that is a change brings its size limit along.
  const limitsOf = (sources: readonly Source[], excerpts: readonly Excerpt[]): Excerpt[] =>
    sources.flatMap((it) => it.directives([".limitsize"], new Set(excerpts.flatMap(({ names }) => names))));
  await edit(
    draft,
    current,
    [...deleted, ...limitsOf(current, deleted)],
    [...restored, ...limitsOf(old, restored), ...supportOf(restored, old, current)],
    placing,
    placing === "in place" && restored.length > 0 ? neighboursOf(draft, old, current) : new Map(),
  );
  const insertions = (changes: readonly Change[]): string[] =>
    changes.flatMap((change) => ("rule" in change && change.op === "insert" ? [change.rule] : []));
  const gone = new Set(insertions(rules));
  await finish(draft, new Set(insertions(all).filter((rule) => !gone.has(rule))));
}

async function sourcesOf(draft: Draft, paths: readonly string[]): Promise<Source[]> {
  const sources: Source[] = [];
  for (const path of paths) {
    const file = await draft.current(path);
    if (file !== undefined) sources.push(new Source(path, file));
  }
  return sources;
}

function excerptsOf(
  draft: Draft,
  side: "before" | "after",
  sources: readonly Source[],
  rules: readonly Change[],
): Excerpt[] {
  return rules.flatMap(({ op, position }) =>
    (op === "insert") === (side === "after") ? (excerptAt(draft, side, sources, position) ?? []) : [],
  );
}

function excerptAt(
  draft: Draft,
  side: "before" | "after",
  sources: readonly Source[],
  position: Place | undefined,
): Excerpt | undefined {
  const path = position && draft.realPath(side, position.file);
  return position && sources.find((source) => source.path === path)?.excerptAt(position);
}

/** By the statement of each removed clause. */
function neighboursOf(draft: Draft, old: readonly Source[], current: readonly Source[]): Map<Outlined, Neighbours> {
  const { reader, before, after } = draft.update;
  const options = { ...reader.options, onWarning: undefined, program: before.program.source };
  const { ruleChanges } = readPrograms(options, after.program.source);
  const replacements = new Map(ruleChanges.map(({ replaces, position }) => [replaces, position]));
  const neighbours = new Map<Outlined, Neighbours>();
  for (const [at, { op, position, slot }] of ruleChanges.entries()) {
    const own = op === "remove" ? excerptAt(draft, "before", old, position) : undefined;
    const [replacement, previous, next] = [replacements.get(at), slot?.previous, slot?.next].map((place) =>
      excerptAt(draft, "after", current, place),
    );
    // An edit that has also moved the clause out of its order is undone where the clause stood.
    const isInOrder = slot === undefined || next?.statement === replacement?.statement;
    if (own) neighbours.set(own.statement, { replacement: isInOrder ? replacement : undefined, previous, next });
  }
  return neighbours;
}

/** Dropping a relation or a type is no change by itself. But a clause that comes back needs those that it names. */
function supportOf(restored: readonly Excerpt[], old: readonly Source[], current: readonly Source[]): Excerpt[] {
  const declarations = current.flatMap(({ statements }) =>
    statements.filter(({ kind }) => DECLARATIONS.includes(kind)),
  );
  const known = new Set(declarations.flatMap(({ names }) => names.map(({ text }) => text)));
  const support: Excerpt[] = [];
  for (let last = restored; last.length > 0; support.push(...last)) {
    const named = last
      .filter(({ statement }) => !DIRECTIVES.includes(statement.kind))
      .flatMap(({ statement, names }) =>
        statement.mentions.filter((name) => names.includes(name) || statement.names.every(({ text }) => text !== name)),
      );
    const lacking = new Set(named.filter((name) => !known.has(name)));
    for (const name of lacking) known.add(name);
    last = old.flatMap((source) => source.directives([...DECLARATIONS, ...DIRECTIVES], lacking));
  }
  return support;
}

async function edit(
  draft: Draft,
  current: readonly Source[],
  deleted: readonly Excerpt[],
  restored: readonly Excerpt[],
  placing: Placing,
  neighbours: ReadonlyMap<Outlined, Neighbours>,
): Promise<void> {
  const fileOf = ({ source }: Excerpt): Source | undefined =>
    placing === "at the end" ? undefined : current.find(({ path }) => path === draft.renamed(source.path));
  const gone = new Set(deleted.map(({ statement }) => statement));
  const replaced = new Map<Outlined, Excerpt>();
  const others = merged(restored).filter((excerpt) => {
    const { replacement } = neighbours.get(excerpt.statement) ?? {};
    return !(replacement && gone.delete(replacement.statement) && replaced.set(replacement.statement, excerpt));
  });
  for (const target of current) {
    const { file } = target;
    const edits: Edit[] = merged(deleted.filter(({ source }) => source === target)).map((excerpt) => {
      const old = replaced.get(excerpt.statement);
      return old ? replacementOf(excerpt, old) : deletionOf(excerpt);
    });
    const own = others.filter((excerpt) => fileOf(excerpt) === target);
    const hunks = own.length > 0 ? await draft.hunks(own[0].source.file, file) : [];
    for (const excerpt of own) {
      const line = lineAfter(hunks, excerpt.source.file.lineAt(excerpt.statement.start));
      const { previous, next } = neighbours.get(excerpt.statement) ?? {};
      edits.push(file.insertion(target.between(previous, next, target.boundaryAt(line)), textOfExcerpt(excerpt)));
    }
    const unplaced = target === current[0] ? others.filter((excerpt) => !fileOf(excerpt)) : [];
    for (const excerpt of unplaced) edits.push(file.insertion(file.text.length, textOfExcerpt(excerpt)));
    if (edits.length > 0) await draft.write(target.path, file.bytesOf(file.edited(edits)));
  }
}

/** Deletes the further copies of a clause, since a change has only the first. Gives an input that has come back its file. */
async function finish(draft: Draft, staying: ReadonlySet<string>): Promise<void> {
  const { reader, before, after } = draft.update;
  const options = { ...reader.options, onWarning: undefined };
  try {
    for (let copy = 1; copy < MOST_COPIES; copy++) {
      const program = await programAt(reader.ends, draft.overlay, options.program, options);
      if (program === undefined) return;
      const { ruleChanges } = readPrograms({ ...options, program: before.program.source }, program.source);
      // Of two clauses that have changed places, either may count as the one that moved.
      const extra = ruleChanges.filter(
        ({ op, text, replaces }) =>
          op === "insert" &&
          !staying.has(text) &&
          (replaces === undefined || !isSameClause(ruleChanges[replaces].text, text)),
      );
      if (extra.length === 0) {
        const paths = factFilesOf({ ...options, program: program.source }).files.map(({ path }) => path);
        for (const file of await draft.overlay.fetch(paths, "copy"))
          if (before.overlay.files.has(file) && !(await draft.current(file))) await draft.write(file, "");
        return;
      }
      const current = await sourcesOf(draft, after.program.files);
      const copies = extra.map(({ op, text, position }) => ({ op, rule: text, position }));
      await edit(draft, current, excerptsOf(draft, "after", current, copies), [], "in place", new Map());
    }
  } catch (error) {
    // The verification turns away a draft that does not compile.
    if (!(error instanceof InputError)) throw error;
  }
}
