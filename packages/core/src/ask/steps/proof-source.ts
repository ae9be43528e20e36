import type { TupleRef } from "@backout/protocol";
import { opposite } from "@backout/protocol";
import type { ProofSource } from "@backout/repair";
import { State } from "@backout/store";
import { isBrokenIn, tupleOf } from "../../intent.js";
import type { Inquiry } from "../inquiry.js";

/** The engine as the paper's method asks it, for a search that starts at one end of the update. */
export function proofSource(inquiry: Inquiry): ProofSource {
  const { subject, slices, start } = inquiry;
  const { engine, provenance, states } = subject;
  const { store } = engine;
  const { changes } = states;
  const far = State[opposite(start)];
  return {
    async moveTo(flipped) {
      const broken = await inquiry.brokenAsAssumed(flipped);
      const mendable = broken.filter((goal) => !isBrokenIn(store, goal, far));
      const tuples = (holds: boolean): TupleRef[] =>
        mendable.filter((goal) => goal.holds === holds).map((goal) => tupleOf(store, goal, far));
      return { unwanted: tuples(false), missing: tuples(true), stuck: broken.length - mendable.length };
    },

    allProofs: (tuples) => provenance.allProofs(tuples, { against: far, changes }),

    oneProof(tuples) {
      // Ranks describe the current state alone, so the far one becomes current, and `may` stands in for this one.
      slices.forgetBounds();
      for (const relation of store.relations) relation.copyState(State.current, State.may);
      return states.visit(opposite(start), () => provenance.oneProof(tuples, { against: State.may, changes }));
    },
  };
}
