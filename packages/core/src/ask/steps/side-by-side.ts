import type { DerivationGraph } from "@backout/protocol";
import type { Slice } from "@backout/repair";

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

function joined(first: Int32Array, second: Int32Array, shift: number): Int32Array {
  const both = new Int32Array(first.length + second.length);
  both.set(first);
  for (let at = 0; at < second.length; at++) both[first.length + at] = second[at] + shift;
  return both;
}
