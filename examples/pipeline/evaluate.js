import { Engine } from "@backout/evaluator";
import {
  boundsMessage,
  programMessage,
  resultMessage,
  storeImageMessage,
  trialMessage,
  updateMessage,
} from "@backout/protocol";
import { State, Store } from "@backout/store";
import { faultsMessage, line } from "./line.js";

const main = line();
const program = programMessage.decode(await main.receive());
const store = Store.fromImage(storeImageMessage.decode(await main.receive()));
const changes = updateMessage.decode(await main.receive());
const faults = faultsMessage.decode(await main.receive());

/** The rows of a state that match a fault. A `_` has no value. */
function rowsIn(state, { relation: id, values }) {
  const relation = store.relations[id];
  const matches = (row) =>
    values.every((value, column) => value === undefined || value === relation.value(row, column));
  return Array.from(relation.rows(state)).filter(matches);
}

const engine = new Engine(program, store);
await engine.evaluate();
await engine.update(changes);
await engine.bound(
  changes,
  faults.map(({ relation }) => relation),
);

const goals = faults.map((fault) => ({ relation: fault.relation, rows: rowsIn(State.may, fault), holds: fault.holds }));
await main.send(
  storeImageMessage.encode(store.image()),
  boundsMessage.encode({ programFacts: [...engine.save().programFacts], goals }),
);

for await (const trial of main) {
  const flipped = trialMessage.decode(trial).flipped.map((at) => changes[at]);
  const revision = await engine.update(flipped.map((it) => ({ ...it, op: it.op === "insert" ? "remove" : "insert" })));
  const passes = faults.every((fault) => rowsIn(State.current, fault).length > 0 === fault.holds);
  engine.toggle(revision);
  await main.send(resultMessage.encode({ passes }));
}
