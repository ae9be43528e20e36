import { type Message, message } from "./codec.js";
import type { AggregateGroup, DerivationGraph, Goal, InputNode, Slice } from "./graph.js";
import { checked, demand, flag, index, int, ints, list, map, oneOf, optional, type Shape } from "./shape.js";

const fields = map<DerivationGraph>({
  nodeRelation: ints,
  nodeRow: ints,
  edgeStart: ints,
  edgeRule: ints,
  premiseStart: ints,
  premises: ints,
  inputs: list(map<InputNode>({ node: index, change: index, op: oneOf("insert", "remove") })),
  aggregates: list(
    map<AggregateGroup>({
      operator: oneOf("count", "sum", "min", "max", "mean"),
      type: oneOf("number", "unsigned", "float"),
      words: optional(ints),
      certain: ints,
      members: ints,
      values: ints,
      results: list(map({ node: index, value: int, last: optional(int) })),
    }),
  ),
});

const graph: Shape<DerivationGraph> = checked(fields, (it) => {
  const nodes = it.nodeRow.length;
  demand(it.nodeRelation.length === nodes, "has nodeRelation and nodeRow of different lengths");
  checkStarts("edgeStart", it.edgeStart, nodes, it.edgeRule.length);
  checkStarts("premiseStart", it.premiseStart, it.edgeRule.length, it.premises.length);
  if (!areBelow(it.premises, 2 * nodes)) {
    const at = it.premises.findIndex((premise) => premise < 0 || premise >= 2 * nodes);
    demand(
      false,
      `has the premise ${it.premises[at]} at place ${at}, but its ${nodes} nodes allow only 0 to ${2 * nodes - 1}`,
    );
  }
  const given = new Set<number>();
  for (const { node } of [...it.inputs, ...it.aggregates.flatMap(({ results }) => results)]) {
    if (node < nodes && it.edgeStart[node] === it.edgeStart[node + 1] && !given.has(node)) given.add(node);
    else demand(false, `has an input or a result, ${node}, that is no node, has edges, or is listed twice`);
  }
  for (const { operator, type, results } of it.aggregates) {
    const isWhole = operator === "count" || (operator === "sum" && type !== "float");
    demand(isWhole || results.every(({ last }) => last === undefined), `has a ${operator} with a range for a result`);
  }
  for (const { members, values } of it.aggregates)
    demand(
      members.length === values.length && areBelow(members, nodes),
      "has an aggregate without a node for each value",
    );
  for (const { words, certain, values, results } of it.aggregates) {
    const isListed = (value: number): boolean => words === undefined || 2 * ~value + 1 < words.length;
    const areListed =
      certain.every(isListed) &&
      values.every(isListed) &&
      results.every(({ value, last = value }) => isListed(value) && isListed(last));
    demand(areListed, "has an aggregate with a value that names none of its words");
  }
});

function checkStarts(name: string, starts: Int32Array, count: number, end: number): void {
  let isAscending = starts.length === count + 1 && starts[0] === 0 && starts[count] === end;
  for (let at = 0; at < count && isAscending; at++) isAscending = starts[at] <= starts[at + 1];
  demand(isAscending, `needs ${count + 1} numbers in ${name}, ascending from 0 to ${end}`);
}

function areBelow(values: Int32Array, end: number): boolean {
  for (let at = 0; at < values.length; at++) if (values[at] < 0 || values[at] >= end) return false;
  return true;
}

export const graphMessage: Message<DerivationGraph> = message("graph", graph);

export const sliceMessage: Message<Slice> = message(
  "slice",
  checked(map<Slice>({ graph, goals: list(map<Goal>({ node: index, holds: flag })) }), ({ graph, goals }) =>
    demand(
      goals.every(({ node }) => node < graph.nodeRow.length),
      "has a goal that names no node",
    ),
  ),
);
