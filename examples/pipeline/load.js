import { dirname, join } from "node:path";
import { readProgram } from "@backout/datalog";
import { loadFacts, readFaults, readUpdate } from "@backout/facts";
import { programMessage, storeImageMessage, updateMessage } from "@backout/protocol";
import { Store } from "@backout/store";
import { faultsMessage, line } from "./line.js";

const [path] = process.argv.slice(2);
const beside = (name) => join(dirname(path), name);

const { program } = readProgram(path);
const store = new Store(program.relations.map(({ attributes }) => attributes.length));
await loadFacts(program, store, beside("facts"));
const { changes } = readUpdate(program, store, beside("update.in"));
const faults = readFaults(program, store, beside("faults.txt"));

await line().send(
  programMessage.encode(program),
  storeImageMessage.encode(store.image()),
  updateMessage.encode(changes),
  faultsMessage.encode(faults.map(({ kind, relation, values }) => ({ relation, values, holds: kind === "missing" }))),
);
