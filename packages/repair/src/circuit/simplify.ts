import { ProtocolError } from "@backout/protocol";
import type { Clock } from "../clock.js";
import { CircuitBuilder } from "./builder.js";
import { type Circuit, CYCLE, type GroundProgram, type Literal, UNSET } from "./circuit.js";
import { dependenciesOf, findComponents } from "./components.js";
import { nodesForAggregate, simplifyAggregate } from "./simplify-aggregate.js";
import { simplifyCycle } from "./simplify-cycle.js";

/** A circuit, and for each goal the literal that must hold in it. */
export interface Simplified {
  readonly circuit: Circuit;
  readonly goals: Int32Array;
}

/** Another pass follows only one that left at most this share of the premises, so all passes take linear time. */
const WORTHWHILE_SHARE = 0.6;

/**
 * Gives a circuit in which each goal has the value that it has in the program, whatever the variables are. `leaves`
 * has a constant or a variable's literal for each input of the program, and `UNSET` for every other node.
 */
export async function simplify(
  program: GroundProgram,
  leaves: Int32Array,
  variables: number,
  goals: Int32Array,
  clock: Clock,
): Promise<Simplified> {
  const simplified = await rewrite(program, leaves.slice(), variables, goals, clock);
  const { circuit } = simplified;
  const shrank = circuit.premises.length < WORTHWHILE_SHARE * program.premises.length;
  // Without cycles one pass finds all there is to find. A cycle that lost edges may have fallen apart.
  if (!shrank || !circuit.componentKind.includes(CYCLE)) return simplified;
  const ownLeaves = new Int32Array(circuit.componentOf.length).fill(UNSET);
  for (let node = 0; node <= variables; node++) ownLeaves[node] = 2 * node;
  return simplify(circuit, ownLeaves, variables, simplified.goals, clock);
}

async function rewrite(
  program: GroundProgram,
  literalOf: Int32Array,
  variables: number,
  goals: Int32Array,
  clock: Clock,
): Promise<Simplified> {
  const count = literalOf.length;
  const dependencies = dependenciesOf(program);
  const { start, nodes } = await findComponents(dependencies, goals, clock);
  const mostNodes = program.aggregates.reduce((sum, aggregate) => sum + nodesForAggregate(aggregate), nodes.length);
  const builder = new CircuitBuilder(variables, mostNodes);
  const position = new Int32Array(count);
  for (let component = 0; component + 1 < start.length; component++) {
    const node = nodes[start[component]];
    if (clock.isDueAfter(1 + dependencies.start[node + 1] - dependencies.start[node])) await clock.tick();
    if (start[component + 1] - start[component] > 1) {
      const cycle = nodes.subarray(start[component], start[component + 1]);
      if (program.aggregates.length > 0 && cycle.some((member) => member >= count)) {
        throw new ProtocolError("the graph is not stratified: a cycle passes through an aggregate");
      }
      await simplifyCycle(builder, program, cycle, literalOf, position, clock);
    } else if (node >= count) {
      const aggregate = program.aggregates[node - count];
      simplifyAggregate(builder, aggregate, literalOf).forEach((literal, i) => {
        literalOf[aggregate.results[i].node] = literal;
      });
    } else if (literalOf[node] === UNSET) {
      const self: Literal = 2 * builder.nextNode;
      literalOf[node] = self;
      builder.draft.addEdgesOf(program, node, literalOf, self);
      for (let i = dependencies.start[node]; i < dependencies.start[node + 1]; i++) {
        if (dependencies.literals[i] === 2 * node + 1)
          throw new ProtocolError("the graph is not stratified: a node negates itself");
      }
      literalOf[node] = builder.addGate();
    }
  }
  return { circuit: builder.finish(), goals: goals.map((goal) => literalOf[goal >> 1] ^ (goal & 1)) };
}
