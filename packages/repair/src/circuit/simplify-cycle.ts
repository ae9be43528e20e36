import { ProtocolError } from "@backout/protocol";
import { IntList } from "@backout/store/memory";
import type { Clock } from "../clock.js";
import type { CircuitBuilder } from "./builder.js";
import { FALSE, type GroundProgram, type Literal, sizeOfNode, TRUE, UNSET } from "./circuit.js";
import { type Components, type Dependencies, findComponents } from "./components.js";

/** Stands for something that is more than one literal. */
const COMPOUND = -2;

/** The edges of a cycle's nodes, by position in the cycle. */
interface Edges {
  /** Those whose only premise that is not true is a node of the cycle. */
  readonly copies: Dependencies;
  /** Per node, the disjunction of its other edges: a literal from outside, or `COMPOUND`. */
  readonly others: Int32Array;
}

/**
 * Writes a strongly connected component, all of whose outside premises have their literals. Nodes that copy each other
 * in a ring become one, and a node that only copies a literal becomes that literal. `position` is scratch space.
 */
export async function simplifyCycle(
  builder: CircuitBuilder,
  program: GroundProgram,
  cycle: Int32Array,
  literalOf: Int32Array,
  position: Int32Array,
  clock: Clock,
): Promise<void> {
  // A large cycle is bound by cache misses, so its nodes are read, and written, in the order that they lie in.
  cycle.sort();
  const everyNode = new Int32Array(cycle.length);
  for (let at = 0; at < cycle.length; at++) {
    position[cycle[at]] = at;
    everyNode[at] = 2 * at;
  }
  const edges = await classifyEdges(program, cycle, literalOf, position, clock);
  const rings = await findComponents(edges.copies, everyNode, clock);
  const firstNode = builder.nextNode;
  const equals = resolveRings(rings, edges, firstNode);

  const kept = new IntList();
  const literalOfRing = new Int32Array(rings.start.length);
  for (let at = 0; at < cycle.length; at++) {
    const ring = (equals[at] >> 1) - firstNode;
    if (ring >= 0 && literalOfRing[ring] === 0) {
      literalOfRing[ring] = 2 * (firstNode + kept.length);
      kept.push(ring);
    }
    literalOf[cycle[at]] = ring >= 0 ? literalOfRing[ring] : equals[at];
  }
  for (const ring of kept.view()) {
    for (let i = rings.start[ring]; i < rings.start[ring + 1]; i++) {
      builder.draft.addEdgesOf(program, cycle[rings.nodes[i]], literalOf, literalOfRing[ring]);
      if (clock.isDueAfter(sizeOfNode(program, cycle[rings.nodes[i]]))) await clock.tick();
    }
    builder.addCycleNode();
  }
  if (kept.length > 0) builder.endCycle();
}

async function classifyEdges(
  program: GroundProgram,
  cycle: Int32Array,
  literalOf: Int32Array,
  position: Int32Array,
  clock: Clock,
): Promise<Edges> {
  const { edgeStart, premiseStart, premises } = program;
  const start = new Int32Array(cycle.length + 1);
  const literals = new IntList();
  const others = new Int32Array(cycle.length).fill(FALSE);
  for (let at = 0; at < cycle.length; at++) {
    for (let edge = edgeStart[cycle[at]]; edge < edgeStart[cycle[at] + 1]; edge++) {
      let outside = TRUE;
      let inside = UNSET;
      for (let i = premiseStart[edge]; i < premiseStart[edge + 1]; i++) {
        const node = premises[i] >> 1;
        if (literalOf[node] !== UNSET) outside = and(outside, literalOf[node] ^ (premises[i] & 1));
        else if (premises[i] & 1)
          throw new ProtocolError("the graph is not stratified: a cycle passes through a negation");
        else inside = inside === UNSET || inside === node ? node : COMPOUND;
      }
      if (outside === TRUE && inside >= 0) literals.push(2 * position[inside]);
      else others[at] = or(others[at], inside === UNSET ? outside : and(outside, COMPOUND));
    }
    start[at + 1] = literals.length;
    if (clock.isDueAfter(sizeOfNode(program, cycle[at]))) await clock.tick();
  }
  return { copies: { start, literals: literals.view() }, others };
}

/** Per position, the literal that it equals. A ring `r` that needs a node is, for now, the node `firstNode + r`. */
function resolveRings({ start, nodes }: Components, { copies, others }: Edges, firstNode: number): Int32Array {
  // A ring copies only itself and earlier rings. Until it is resolved it reads as false: it cannot found itself.
  const equals = new Int32Array(nodes.length).fill(FALSE);
  for (let ring = 0; ring + 1 < start.length; ring++) {
    let joined = FALSE;
    for (let i = start[ring]; i < start[ring + 1]; i++) {
      const at = nodes[i];
      joined = or(joined, others[at]);
      if (joined === COMPOUND) continue;
      for (let j = copies.start[at]; j < copies.start[at + 1]; j++)
        joined = or(joined, equals[copies.literals[j] >> 1]);
    }
    for (let i = start[ring]; i < start[ring + 1]; i++)
      equals[nodes[i]] = joined === COMPOUND ? 2 * (firstNode + ring) : joined;
  }
  return equals;
}

function and(a: Literal, b: Literal): Literal {
  if (a === FALSE || b === TRUE || a === b) return a;
  return b === FALSE || a === TRUE ? b : COMPOUND;
}

function or(a: Literal, b: Literal): Literal {
  if (a === TRUE || b === FALSE || a === b) return a;
  return b === TRUE || a === FALSE ? b : COMPOUND;
}
