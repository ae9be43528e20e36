import { type Cursor, negatedLeaf, type Odometer } from "./odometer.js";

/**
 * A range of a node's trees, for another thread: the cursors of its first tree, each after those that it names by their
 * numbers. A cursor is `FIRST` or `NEGATED` and its node, or else its count of premises and then its fields.
 */
export type PackedRange = Int32Array;

const [FIRST, NEGATED] = [-1, -2];

export function packRange(odometer: Odometer, root: Cursor): PackedRange {
  const ints: number[] = [];
  const numbers = new Map<Cursor, number>();
  for (const stack = [root]; stack.length > 0; ) {
    const tree = stack[stack.length - 1];
    if (numbers.has(tree)) {
      stack.pop();
      continue;
    }
    if (tree.negated || odometer.isFirst(tree)) ints.push(tree.negated ? NEGATED : FIRST, tree.node);
    else {
      const [below, height] = [[...tree.premises, ...tree.firstPremises], stack.length];
      for (const it of below) if (!numbers.has(it)) stack.push(it);
      if (stack.length > height) continue;
      ints.push(tree.premises.length, tree.node, tree.edge, tree.firstEdge, tree.nextEdge);
      for (const it of below) ints.push(numbers.get(it) as number);
    }
    numbers.set(tree, numbers.size);
  }
  return Int32Array.from(ints);
}

/** Subtrees that were one object are so again. */
export function unpackRange(odometer: Odometer, ints: PackedRange): Cursor {
  const trees: Cursor[] = [];
  let at = 0;
  const next = (): number => ints[at++];
  const premisesOf = (length: number): Cursor[] => Array.from({ length }, () => trees[next()]);
  while (at < ints.length) {
    const [count, node] = [next(), next()];
    if (count < 0) trees.push(count === NEGATED ? negatedLeaf(node) : (odometer.first(node) as Cursor));
    else {
      const [edge, firstEdge, nextEdge] = [next(), next(), next()];
      trees.push(odometer.cursor(node, edge, premisesOf(count), premisesOf(count), firstEdge, nextEdge));
    }
  }
  return trees[trees.length - 1];
}
