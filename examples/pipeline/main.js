import { spawn } from "node:child_process";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { findAnswer } from "@backout/core";
import { readProgram } from "@backout/datalog";
import { evaluatorClient } from "@backout/evaluator";
import { formatUpdate, loadFacts, readFaults, readUpdate } from "@backout/facts";
import { portOn, serveOn } from "@backout/protocol";
import { provenanceClient } from "@backout/provenance";
import { Store, serveStore } from "@backout/store";

const [path, verb = "rollback"] = process.argv.slice(2);
const beside = (name) => join(dirname(path), name);

const { program } = readProgram(path);
const store = new Store(program.relations.map(({ attributes }) => attributes.length));
await loadFacts(program, store, beside("facts"));
const { changes } = readUpdate(program, store, beside("update.in"));
const demands = readFaults(program, store, beside("faults.txt")).map(({ kind, relation, values, shapes }) => {
  return { kind: "pattern", holds: kind === "missing", relation, values, shapes };
});

const storePort = serveStore(store);
const children = [];
function start(name) {
  const script = fileURLToPath(new URL(`${name}.js`, import.meta.url));
  const child = spawn(process.execPath, [script], { stdio: ["ignore", "inherit", "inherit", "pipe", "pipe"] });
  children.push(child);
  serveOn(child.stdio[4], storePort);
  return portOn(child.stdio[3]);
}

const ports = { evaluator: start("evaluator"), provenance: start("provenance"), repair: start("repair") };
try {
  await evaluatorClient(ports.evaluator).open({ program, changes });
  await provenanceClient(ports.provenance).open({ program, changes });
  const groups = changes.map((_, change) => ({ changes: [change], cost: 1 }));
  const { outcome } = await findAnswer(ports, { verb, groups, demands });
  const found = (outcome.answers?.[0] ?? []).map((group) => changes[group]);
  process.stdout.write(`${outcome.status}\n${formatUpdate(program, store, found).replace(/commit\n$/, "")}`);
} finally {
  for (const child of children) child.kill();
}
