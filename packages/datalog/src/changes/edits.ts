/** Finds the **edits**: a removed and an inserted clause that a reader of the diff would call one rule, changed. */
import { createHash } from "node:crypto";
import type { Compiled } from "../compile.js";
import { namesIn, nodesOf } from "../syntax/names.js";
import type { Clause, Condition, FlatStatement, Formula } from "../syntax/tree.js";
import { textWithoutVariables } from "./canonical.js";
import { clauseKey, shapeOf } from "./clause-key.js";
import type { ClauseDiff } from "./diff-clauses.js";
import { commonSubsequence } from "./sequences.js";

/** A clause is compared with so many at most, those that share its rarest features. So the work is linear. */
const MOST_COMPARED = 32;

/** A changed clause. A feature that it has twice is numbered, so that the sets are multisets. */
interface Candidate {
  readonly clause: Clause;
  /** The relations of its heads. A subsumption's are marked, since it is never an edit of a rule. */
  readonly subjects: readonly string[];
  /** Equal for the clauses that lie between the same unchanged statements. */
  readonly hunk: string;
  /** Those of its body, whatever their variables. */
  readonly literals: ReadonlySet<string>;
  /** The names, constants and variables in it, which tell apart the candidates that share as many literals. */
  readonly words: ReadonlySet<string>;
}

interface Criterion {
  /** Two clauses of a relation can be an edit if they agree on this. */
  scopeOf(candidate: Candidate): string | undefined;
  readonly needsMostOfBody?: boolean;
}

/**
 * By removed clause, the inserted one that is its next version. `isRedeclared` tells the clauses that name a changed
 * declaration. Their literals have to change, so the names in them are all that they can share.
 */
export function findEdits(
  sides: readonly Compiled[],
  diff: ClauseDiff,
  isRedeclared: (clause: Clause) => boolean,
): Map<Clause, Clause> {
  const changed = [diff.old, diff.current].map((own) => own.filter(({ key }) => !diff.kept.has(key)));
  if (changed.some(({ length }) => length === 0)) return new Map();
  const hunks = hunksOf(sides, diff);
  let open = changed.map((own) => own.map(({ clause }) => candidateOf(clause, hunks.get(clause) ?? "")));
  const outline = (clause: Clause): string => [...new Set(namesIn(clause).map(String))].sort().join();
  const surestFirst: Criterion[] = [
    { scopeOf: ({ clause }) => createHash("sha256").update(clauseKey(clause)).digest("base64") },
    { scopeOf: ({ hunk }) => hunk, needsMostOfBody: true },
    { scopeOf: () => "", needsMostOfBody: true },
    { scopeOf: ({ clause }) => (isRedeclared(clause) ? outline(clause) : undefined) },
    { scopeOf: ({ hunk }) => hunk },
  ];
  const edits = new Map<Clause, Clause>();
  for (const criterion of surestFirst) {
    const [removed, inserted] = open.map((own) => new Index(own, criterion));
    for (const first of open[0]) {
      while (removed.has(first)) {
        const next = inserted.closestTo(first, removed);
        if (next === undefined) break;
        const rival = removed.closestTo(next, inserted) ?? first;
        const previous = likeness(rival, next) > likeness(first, next) ? rival : first;
        edits.set(previous.clause, next.clause);
        removed.delete(previous);
        inserted.delete(next);
      }
    }
    const paired = new Set([...edits].flat());
    open = open.map((own) => own.filter(({ clause }) => !paired.has(clause)));
  }
  return edits;
}

/** The candidates of one program that are still to be paired, by their features. */
class Index {
  private readonly features = new Map<Candidate, string[]>();
  private readonly holders = new Map<string, Set<Candidate>>();

  constructor(
    candidates: readonly Candidate[],
    private readonly criterion: Criterion,
  ) {
    for (const candidate of candidates) {
      const scope = criterion.scopeOf(candidate);
      if (scope === undefined) continue;
      const { subjects, literals, words } = candidate;
      const own = criterion.needsMostOfBody ? [...literals, ...words] : ["", ...words];
      const features = subjects.flatMap((subject) => own.map((feature) => `${subject}\n${scope}\n${feature}`));
      this.features.set(candidate, features);
      for (const feature of features)
        this.holders.set(feature, (this.holders.get(feature) ?? new Set()).add(candidate));
    }
  }

  has(candidate: Candidate): boolean {
    return this.features.has(candidate);
  }

  delete(candidate: Candidate): void {
    for (const feature of this.features.get(candidate) ?? []) this.holders.get(feature)?.delete(candidate);
    this.features.delete(candidate);
  }

  /** `other` is a candidate in `origin`, the other program's index. Of those that are equally close, the first is taken. */
  closestTo(other: Candidate, origin: Index): Candidate | undefined {
    const lists = (origin.features.get(other) ?? []).flatMap((feature) => this.holders.get(feature) ?? []);
    const compared = new Set<Candidate>();
    for (const list of lists.sort((a, b) => a.size - b.size)) {
      for (const candidate of list) {
        if (compared.size === MOST_COMPARED) break;
        compared.add(candidate);
      }
    }
    let [closest, most]: [Candidate | undefined, number] = [undefined, -1];
    for (const candidate of compared) {
      if (this.criterion.needsMostOfBody && overlap(candidate.literals, other.literals) <= 0.5) continue;
      const own = likeness(candidate, other);
      if (own > most) [closest, most] = [candidate, own];
    }
    return closest;
  }
}

function likeness(a: Candidate, b: Candidate): number {
  return overlap(a.literals, b.literals) + overlap(a.words, b.words);
}

/** The share of the two sets' members that both have: Dice's coefficient. */
function overlap(a: ReadonlySet<string>, b: ReadonlySet<string>): number {
  let shared = 0;
  for (const member of a) if (b.has(member)) shared++;
  return shared && (2 * shared) / (a.size + b.size);
}

function candidateOf(clause: Clause, hunk: string): Candidate {
  const conditionsOf = (formula: Formula): Condition[] =>
    "formulas" in formula ? formula.formulas.flatMap(conditionsOf) : [formula];
  const words = nodesOf(clause).flatMap((node) =>
    "name" in node ? [`${node.kind} ${node.name}`] : "text" in node ? [`${node.kind} ${node.text}`] : [],
  );
  return {
    clause,
    subjects: clause.heads.map(({ name }) => (clause.subsumptive ? `${name} <=` : name)),
    hunk,
    literals: numbered(conditionsOf(clause.body).map((it) => textWithoutVariables(shapeOf(it)))),
    words: numbered(words),
  };
}

function numbered(features: readonly string[]): Set<string> {
  const counts = new Map<string, number>();
  return new Set(features.map((it) => `${counts.set(it, (counts.get(it) ?? 0) + 1).get(it)} ${it}`));
}

/** The programs are aligned as a diff would align their statements. A hunk also ends with its file. */
function hunksOf(sides: readonly Compiled[], { old, current }: ClauseDiff): Map<Clause, string> {
  const keys = new Map([...old, ...current].map(({ clause, key }) => [clause, key]));
  const entryOf = (it: FlatStatement): { key: string | undefined; file: string } => {
    if (it.kind === "clause") return { key: keys.get(it), file: it.home ?? it.position.file };
    if (it.kind === "pragma") return { key: `.pragma ${it.key}`, file: it.position.file };
    const [kind, { text, position }] = it.kind === "directive" ? [it.directive, it.relation] : [it.kind, it.name];
    return { key: `.${kind} ${text}`, file: position.file };
  };
  const entries = sides.map(({ statements }) => statements.map(entryOf));
  const [before, after] = entries.map((own) => [...new Set(own.flatMap(({ key }) => key ?? []))]);
  const unchanged = commonSubsequence(before, after);
  const hunks = new Map<Clause, string>();
  for (const [side, { statements }] of sides.entries()) {
    const passed = new Set<string>();
    let origin = entries[side][0]?.file;
    for (const [at, { key, file }] of entries[side].entries()) {
      const statement = statements[at];
      if (statement.kind === "clause") hunks.set(statement, `${passed.size} ${file === origin}`);
      if (key === undefined || !unchanged.has(key)) continue;
      passed.add(key);
      origin = file;
    }
  }
  return hunks;
}
