import type { NodeId } from "@backout/protocol";
import type { GroundContest, Rivalry } from "./contests.js";
import type { Rewriter } from "./rewriter.js";
import { schedule } from "./schedule.js";

/**
 * Rewrites a contest of choices as the engine runs it: round by round, rule by rule, and by value, a tuple is accepted if
 * it is offered and none of its keys is taken. Its nodes then agree with the engine on every part of the update. Tells
 * whether it has done so, which it does not for subsumption, a size limit, or too many steps.
 */
export function unroll(rewriter: Rewriter, ground: GroundContest): boolean {
  if (ground.contest.mayBeCut || ground.threats.size > 0) return false;
  const rivalriesOf = new Map<NodeId, Rivalry[]>(ground.nodes.map((node) => [node, []]));
  for (const rivalry of ground.rivalries) for (const node of rivalry.members) rivalriesOf.get(node)?.push(rivalry);
  const rounds = schedule(rewriter.graph, ground, rivalriesOf);
  if (rounds === undefined) return false;

  const held = new Map<NodeId, NodeId>();
  const taken = new Map<Rivalry, NodeId>();
  for (const instances of rounds) {
    const accepted: [head: NodeId, now: NodeId][] = [];
    for (const { head, premises } of instances) {
      const rivalries = rivalriesOf.get(head) ?? [];
      const offer = rewriter.add([premises.map((it) => (held.has(it >> 1) ? 2 * (held.get(it >> 1) as NodeId) : it))]);
      const free = rivalries.flatMap((it) => (taken.has(it) ? [2 * (taken.get(it) as NodeId) + 1] : []));
      const accept = rewriter.add([[2 * offer, ...free]]);
      // A tuple that is turned away by its only key finds that key taken.
      for (const it of rivalries) taken.set(it, rewriter.any([taken.get(it), rivalries.length === 1 ? offer : accept]));
      accepted.push([head, accept]);
    }
    for (const [head, now] of accepted) held.set(head, rewriter.any([held.get(head), now]));
  }
  for (const node of ground.nodes) rewriter.set(node, held.has(node) ? [[2 * (held.get(node) as NodeId)]] : []);
  return true;
}
