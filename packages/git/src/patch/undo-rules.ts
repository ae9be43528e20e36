import { type Change, InputError } from "@backout/core";
import { factFilesOf, readPrograms } from "@backout/core/internal";
import { programAt } from "../reading/program.js";
import { lineAfter } from "../repository/diff.js";
import type { Draft } from "./draft.js";
import { deletionOf, type Excerpt, merged, Source, textOfExcerpt } from "./statements.js";
import type { Edit } from "./text-file.js";

const DECLARATIONS = [".decl", ".type", ".functor"];
const DIRECTIVES = [".input", ".output", ".printsize", ".limitsize"];
/** How often a clause may be written. */
const MOST_COPIES = 8;

/** Where a clause that was removed comes back: where it stood, or at the end of the program's own file. */
export type Placing = "in place" | "at the end";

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
  return rules.flatMap(({ op, position }) => {
    if (position === undefined || (op === "insert") !== (side === "after")) return [];
    const path = draft.realPath(side, position.file);
    return sources.find((source) => source.path === path)?.excerptAt(position) ?? [];
  });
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
): Promise<void> {
  const homeOf = ({ source }: Excerpt): Source | undefined =>
    placing === "in place" ? current.find(({ path }) => path === draft.renamed(source.path)) : undefined;
  for (const target of current) {
    const { file } = target;
    const edits: Edit[] = merged(deleted.filter(({ source }) => source === target)).map(deletionOf);
    const own = merged(restored.filter((excerpt) => homeOf(excerpt) === target));
    const hunks = own.length > 0 ? await draft.hunks(own[0].source.file, file) : [];
    for (const excerpt of own) {
      const line = lineAfter(hunks, excerpt.source.file.lineAt(excerpt.statement.start));
      edits.push(file.insertion(target.boundaryAt(line), textOfExcerpt(excerpt)));
    }
    const homeless = target === current[0] ? merged(restored.filter((excerpt) => !homeOf(excerpt))) : [];
    for (const excerpt of homeless) edits.push(file.insertion(file.text.length, textOfExcerpt(excerpt)));
    if (edits.length > 0) await draft.write(target.path, file.bytesOf(file.edited(edits)));
  }
}

/** Deletes the further copies of a clause, since a change has only the first. Gives an input that has come back its file. */
async function finish(draft: Draft, staying: ReadonlySet<string>): Promise<void> {
  const { reader, before, after } = draft.update;
  const options = { ...reader.options, onWarning: undefined };
  try {
    for (let copy = 1; copy < MOST_COPIES; copy++) {
      const program = await programAt(reader.ends, draft.mirror, options.program, options);
      if (program === undefined) return;
      const { ruleChanges } = readPrograms({ ...options, program: before.program.source }, program.source);
      const extra = ruleChanges.filter(({ op, text }) => op === "insert" && !staying.has(text));
      if (extra.length === 0) {
        const paths = factFilesOf({ ...options, program: program.source }).files.map(({ path }) => path);
        for (const file of await draft.mirror.fetch(paths, "copy"))
          if (before.mirror.files.has(file) && !(await draft.current(file))) await draft.write(file, "");
        return;
      }
      const current = await sourcesOf(draft, after.program.files);
      const copies = extra.map(({ op, text, position }) => ({ op, rule: text, position }));
      await edit(draft, current, excerptsOf(draft, "after", current, copies), [], "in place");
    }
  } catch (error) {
    // The verification turns away a draft that does not compile.
    if (!(error instanceof InputError)) throw error;
  }
}
