/** Finds the recursions that cannot hold the rules of both programs at once. */
import { stronglyConnected } from "../strata/cycles.js";
import { type FlatStatement, statementsOf } from "../syntax/tree.js";
import { childrenOf, type Node, walk } from "../syntax/walk.js";
import type { ChangeList } from "./change-list.js";
import type { Side } from "./diff-clauses.js";
import { writtenName } from "./former.js";
import type { MixedClause } from "./list-changes.js";

/** Relations that the mix has twice, once for each side of `changes`, which are tied. */
export interface Conflict {
  readonly relations: ReadonlySet<string>;
  readonly changes: readonly number[];
}

interface Read {
  readonly head: string;
  readonly relation: string;
  /** The relation must be complete first: it is negated or aggregated, or the rule uses `autoinc`. */
  readonly isStrict: boolean;
  readonly guard: MixedClause["guard"];
}

/**
 * Rules conflict if together they are not stratified. They also do if they change which relations are derived together
 * with one whose result depends on the rounds. And a relation of `requalified`, which has its changes, cannot be declared
 * both ways. Each conflict ties only changes that it cannot do without.
 */
export function findConflicts(
  declarations: readonly FlatStatement[],
  clauses: readonly MixedClause[],
  requalified: ReadonlyMap<string, readonly number[]>,
  list: ChangeList,
): Conflict[] {
  const relations = statementsOf(declarations, "relation");
  const ordered = new Set([
    ...relations.flatMap(({ name, choices }) => (choices.length > 0 ? [name.text] : [])),
    ...statementsOf(declarations, "directive").flatMap((it) =>
      it.directive === "limitsize" ? [it.relation.text] : [],
    ),
    ...clauses.flatMap(({ clause }) => (clause.subsumptive ? [clause.heads[0].name] : [])),
    ...requalified.keys(),
  ]);
  const reads = clauses.flatMap(readsOf);
  const groupOf = groupsOf(
    relations.map(({ name }) => name.text),
    reads,
  );
  const readsWithin = new Map([...groupOf.values()].map((group): [readonly string[], Read[]] => [group, []]));
  for (const read of reads) {
    const group = groupOf.get(read.head);
    if (group && group === groupOf.get(read.relation)) readsWithin.get(group)?.push(read);
  }
  return [...readsWithin].flatMap(([group, within]) => {
    const declared = group.flatMap((name) => requalified.get(name) ?? []);
    const required = new Set(declared.map((change) => list.leaderOf(change)));
    const tied = new Set([...required, ...within.flatMap(({ guard }) => (guard ? [list.leaderOf(guard.change)] : []))]);
    if (tied.size === 0) return [];
    const isSettled = (side: Side): boolean => {
      const isTied = (change: number): boolean => tied.has(list.leaderOf(change));
      const possible = within.filter(({ guard }) => !guard || !isTied(guard.change) || guard.side === side);
      const certain = possible.filter(({ guard }) => !guard || isTied(guard.change));
      const [most, least] = [groupsOf(group, possible), groupsOf(group, certain)];
      return (
        possible.every(({ head, relation, isStrict }) => !isStrict || most.get(head) !== most.get(relation)) &&
        group.every((name) => !ordered.has(name) || most.get(name)?.length === least.get(name)?.length)
      );
    };
    const all = [...tied];
    const loosen = (leaders: readonly number[]): void => {
      for (const leader of leaders) tied.delete(leader);
      if (isSettled("before") && isSettled("after")) return;
      for (const leader of leaders) tied.add(leader);
      const half = leaders.length >> 1;
      if (half > 0) for (const part of [leaders.slice(0, half), leaders.slice(half)]) loosen(part);
    };
    loosen(all.filter((leader) => !required.has(leader)));
    if (tied.size === 0) return [];
    // The copies are exact only with all of their tied rules.
    for (const { guard } of within)
      if (guard && tied.has(list.leaderOf(guard.change))) list.followers.delete(guard.change);
    const isTied = (change: number): boolean => tied.has(list.leaderOf(change)) && !list.followers.has(change);
    const changes = [...declared, ...[...list.changes.keys()].filter(isTied)];
    list.tie(changes, `the recursion of ${writtenName(group[0])}`);
    return [{ relations: new Set(group), changes }];
  });
}

function readsOf({ clause: { heads, body }, guard }: MixedClause): Read[] {
  let counts = false;
  for (const root of [...heads, body]) {
    walk(root, (node) => {
      counts ||= node.kind === "operation" && node.operator === "autoinc";
    });
  }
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

/** For each name, those that it is mutually recursive with. */
function groupsOf(names: readonly string[], reads: readonly Read[]): Map<string, readonly string[]> {
  const ids = new Map(names.map((name, id) => [name, id]));
  const successors = names.map((): number[] => []);
  for (const { head, relation } of reads) {
    const [from, to] = [ids.get(head), ids.get(relation)];
    if (from !== undefined && to !== undefined) successors[from].push(to);
  }
  const groups = stronglyConnected(successors).map((group) => group.map((id) => names[id]));
  return new Map(groups.flatMap((group) => group.map((name) => [name, group] as const)));
}
