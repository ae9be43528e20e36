/** Finds the recursions that cannot hold the rules of both programs at once. */
import { counterDepths } from "../strata/counter.js";
import { stronglyConnected } from "../strata/cycles.js";
import { type FlatStatement, statementsOf } from "../syntax/tree.js";
import { childrenOf, type Node } from "../syntax/walk.js";
import type { ChangeList } from "./change-list.js";
import type { Side } from "./diff-clauses.js";
import { writtenName } from "./former.js";
import type { MixedClause } from "./list-changes.js";
import { countsMatches } from "./order.js";
import { groupedBy } from "./sequences.js";

/** Relations that the mix has twice, once for each side of `changes`, which are tied. */
export interface Conflict {
  readonly relations: ReadonlySet<string>;
  readonly changes: readonly number[];
}

type Guarded = Pick<MixedClause, "guard">;

interface Read extends Guarded {
  readonly head: string;
  readonly relation: string;
  /** The relation must be complete first: it is negated or aggregated, or the rule uses `autoinc`. */
  readonly isStrict: boolean;
}

/**
 * Rules conflict if together they are not stratified. They also do if they change which relations are derived together
 * with one whose result depends on the rounds, or the order in which `autoinc` counts through the strata. And a relation
 * of `requalified`, which has its changes, cannot be declared both ways, nor can an input whose choice domain comes and
 * goes with its rules. Each conflict ties only changes that it cannot do without.
 */
export function findConflicts(
  declarations: readonly FlatStatement[],
  clauses: readonly MixedClause[],
  requalified: ReadonlyMap<string, readonly number[]>,
  list: ChangeList,
): Conflict[] {
  const relations = statementsOf(declarations, "relation");
  const derivations = clauses.flatMap(({ clause, guard }) =>
    clause.heads.map(({ name }) => ({ head: name, guard, counts: countsMatches(clause) })),
  );
  const rulesOf = groupedBy(derivations, ({ head }) => head);
  const counting = [...new Set(derivations.flatMap(({ head, counts }) => (counts ? [head] : [])))];
  // The counter ties the relations that use it, and those between them, into one recursion.
  const counterCycle = counting.length > 1 ? counting : [];
  const inputs = new Set(
    statementsOf(declarations, "directive").flatMap((it) => (it.directive === "input" ? [it.relation.text] : [])),
  );
  const chosen = new Set([
    ...relations.flatMap(({ name, choices }) => (choices.length > 0 ? [name.text] : [])),
    ...requalified.keys(),
  ]);
  const ordered = new Set([
    ...chosen,
    ...counterCycle,
    ...statementsOf(declarations, "directive").flatMap((it) =>
      it.directive === "limitsize" ? [it.relation.text] : [],
    ),
    ...clauses.flatMap(({ clause }) => (clause.subsumptive ? [clause.heads[0].name] : [])),
  ]);
  const reads = clauses.flatMap(readsOf);
  const sccOf = sccsOf(
    relations.map(({ name }) => name.text),
    [...reads, ...counterCycle.map((head, at) => ({ head, relation: counterCycle[(at + 1) % counterCycle.length] }))],
  );
  const readsWithin = new Map([...sccOf.values()].map((scc): [readonly string[], Read[]] => [scc, []]));
  for (const read of reads) {
    const scc = sccOf.get(read.head);
    if (scc && scc === sccOf.get(read.relation)) readsWithin.get(scc)?.push(read);
  }
  return [...readsWithin].flatMap(([scc, within]) => {
    const declared = scc.flatMap((name) => requalified.get(name) ?? []);
    const enabling = scc.flatMap((name) =>
      inputs.has(name) && chosen.has(name) ? rulesThatMayAllGo(rulesOf.get(name) ?? [], list) : [],
    );
    const counters = scc
      .flatMap((name) => rulesOf.get(name) ?? [])
      .filter(({ counts }) => counts && counterCycle.length > 0);
    const guarded: readonly Guarded[] = [...enabling, ...within, ...counters];
    const leadersOf = (own: readonly Guarded[]): number[] =>
      own.flatMap(({ guard }) => (guard ? [list.leaderOf(guard.change)] : []));
    const required = new Set([...declared.map((change) => list.leaderOf(change)), ...leadersOf(enabling)]);
    const tied = new Set([...required, ...leadersOf(guarded)]);
    if (tied.size === 0) return [];
    const isSettled = (side: Side): boolean => {
      const isTied = (change: number): boolean => tied.has(list.leaderOf(change));
      const isPossible = ({ guard }: Guarded): boolean => !guard || !isTied(guard.change) || guard.side === side;
      const isCertain = ({ guard }: Guarded): boolean => !guard || (isTied(guard.change) && guard.side === side);
      const [most, least] = [isPossible, isCertain].map((isInForce) => {
        const own = groupedBy(within.filter(isInForce), ({ head }) => head);
        const sccs = sccsOf(scc, [...own.values()].flat());
        const heads = new Set(counters.filter(isInForce).map(({ head }) => head));
        const readBy = (name: string): string[] => own.get(name)?.map(({ relation }) => relation) ?? [];
        return { sccs, depths: counterDepths(new Set(sccs.values()), readBy, heads) };
      });
      const [{ sccs, depths }, possible] = [most, within.filter(isPossible)];
      return (
        possible.every(({ head, relation, isStrict }) => !isStrict || sccs.get(head) !== sccs.get(relation)) &&
        counters.filter(isPossible).every(({ head }) => depths.get(head) === least.depths.get(head)) &&
        scc.every((name) => !ordered.has(name) || sccs.get(name)?.length === least.sccs.get(name)?.length)
      );
    };
    const all = [...tied];
    const loosen = (leaders: readonly number[]): void => {
      for (const leader of leaders) tied.delete(leader);
      if (isSettled("before") && isSettled("after")) return;
      for (const leader of leaders) tied.add(leader);
      const half = leaders.length >> 1;
      if (half > 0) for (const some of [leaders.slice(0, half), leaders.slice(half)]) loosen(some);
    };
    loosen(all.filter((leader) => !required.has(leader)));
    if (tied.size === 0) return [];
    // A side's copy of the recursion is right only with all its tied rules, so none of them may be undone alone.
    for (const { guard } of guarded)
      if (guard && tied.has(list.leaderOf(guard.change))) list.followers.delete(guard.change);
    const isTied = (change: number): boolean => tied.has(list.leaderOf(change)) && !list.followers.has(change);
    const changes = [...declared, ...[...list.changes.keys()].filter(isTied)];
    const isEdit = changes.length === 2 && list.changes[changes[1]].replaces === changes[0];
    const what = counters.length > 0 ? "numbering" : within.length > 0 ? "recursion" : "rules";
    list.tie(changes, isEdit ? undefined : `the ${what} of ${writtenName(counters[0]?.head ?? scc[0])}`);
    return [{ relations: new Set(scc), changes }];
  });
}

/** A relation's rules, if some part of the changes leaves it none. */
function rulesThatMayAllGo(rules: readonly Guarded[], list: ChangeList): readonly Guarded[] {
  const sides = new Map<number, Side>();
  for (const { guard } of rules) {
    if (guard === undefined) return [];
    if (list.followers.has(guard.change)) continue;
    const leader = list.leaderOf(guard.change);
    if ((sides.get(leader) ?? guard.side) !== guard.side) return [];
    sides.set(leader, guard.side);
  }
  return rules;
}

function readsOf({ clause, guard }: MixedClause): Read[] {
  const { heads, body } = clause;
  const counts = countsMatches(clause);
  return heads.flatMap(({ name: head, operands }) => {
    const reads: Read[] = [];
    const visit = (node: Node, isStrict: boolean): void => {
      if (node.kind === "predicate")
        reads.push({ head, relation: node.name, isStrict: isStrict || node.negated, guard });
      for (const child of childrenOf(node)) visit(child, isStrict || node.kind === "aggregate");
    };
    for (const root of [...operands, body]) visit(root, counts);
    return reads;
  });
}

/** For each name, its strongly connected component. Each comes after those that it reads. */
function sccsOf(
  names: readonly string[],
  reads: readonly Pick<Read, "head" | "relation">[],
): Map<string, readonly string[]> {
  const ids = new Map(names.map((name, id) => [name, id]));
  const successors = names.map((): number[] => []);
  for (const { head, relation } of reads) {
    const [from, to] = [ids.get(head), ids.get(relation)];
    if (from !== undefined && to !== undefined) successors[from].push(to);
  }
  const sccs = stronglyConnected(successors).map((scc) => scc.map((id) => names[id]));
  return new Map(sccs.flatMap((scc) => scc.map((name) => [name, scc] as const)));
}
