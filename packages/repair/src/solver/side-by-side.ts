import { type Choices, type DerivationGraph, graphOf, type Nogood, packEdges, type Slice } from "@backout/protocol";

/** One slice with the nodes and goals of both, those of `first` first. The two share only the changes. */
export function sideBySide(first: Slice, second: Slice): Slice {
  const [a, b] = [first.graph, second.graph];
  const nodes = a.nodeRow.length;
  const moved = <Item extends { readonly node: number }>(item: Item): Item => ({ ...item, node: item.node + nodes });
  const graph: DerivationGraph = {
    nodeRelation: joined(a.nodeRelation, b.nodeRelation, 0),
    nodeRow: joined(a.nodeRow, b.nodeRow, 0),
    edgeStart: joined(a.edgeStart, b.edgeStart.subarray(1), a.edgeRule.length),
    edgeRule: joined(a.edgeRule, b.edgeRule, 0),
    premiseStart: joined(a.premiseStart, b.premiseStart.subarray(1), a.premises.length),
    premises: joined(a.premises, b.premises, 2 * nodes),
    inputs: [...a.inputs, ...b.inputs.map(moved)],
    aggregates: [
      ...a.aggregates,
      ...b.aggregates.map((group) => ({
        ...group,
        members: group.members.map((node) => node + nodes),
        results: group.results.map(moved),
      })),
    ],
  };
  return { graph, goals: [...first.goals, ...second.goals.map(moved)] };
}

/** A goal for each nogood, whose node holds where it applies. After those, a node for each change holds where that is flipped. */
export function sliceOfNogoods(nogoods: readonly Nogood[], verb: Choices["verb"]): Slice {
  const changes = [...new Set(nogoods.flatMap(({ flipped, kept }) => [...flipped, ...kept]))];
  const nodeOf = new Map(changes.map((change, at) => [change, nogoods.length + at]));
  const holds = (change: number): number => 2 * (nodeOf.get(change) as number);
  const edges = nogoods.map(({ flipped, kept }) => [...flipped.map(holds), ...kept.map((it) => holds(it) + 1)]);
  const op = verb === "rollback" ? "remove" : "insert";
  const graph = graphOf(
    packEdges(edges.length + changes.length, (node) => edges.slice(node, node + 1)),
    Array.from(nodeOf, ([change, node]) => ({ node, change, op })),
  );
  return { graph, goals: nogoods.map((_, node) => ({ node, holds: false })) };
}

function joined(first: Int32Array, second: Int32Array, shift: number): Int32Array {
  const both = new Int32Array(first.length + second.length);
  both.set(first);
  for (let at = 0; at < second.length; at++) both[first.length + at] = second[at] + shift;
  return both;
}
