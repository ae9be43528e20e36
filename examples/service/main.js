// Keeps an access policy up to date. Each line of standard input is one request, in the words of an update file.
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { formatChange, formatTuple, InputError, openProblem } from "@backout/core";

const at = (path) => fileURLToPath(new URL(`../access/${path}`, import.meta.url));
const policy = await openProblem({ program: at("policy.dl"), facts: at("facts") });
const undone = (change) => ({ ...change, op: change.op === "insert" ? "remove" : "insert" });

async function serve(request) {
  const changed = await policy.amend({ text: request });
  if (changed.some(({ relation, inserted }) => relation === "violation" && inserted.count > 0)) {
    // Undoing the whole request always mends it, so there is an answer.
    const { changes } = await policy.rollback({ noNew: ["violation"] });
    for (const change of changes) console.log(`refused ${formatChange(change)}`);
    await policy.amend(changes.map(undone));
  }
  const [{ inserted, removed }] = policy.diff(["access"]);
  for (const values of inserted) console.log(`granted ${formatTuple("access", values)}`);
  for (const values of removed) console.log(`revoked ${formatTuple("access", values)}`);
  await policy.accept();
}

for await (const request of createInterface(process.stdin)) {
  await serve(request).catch((error) => {
    if (!(error instanceof InputError)) throw error;
    console.log(`invalid ${error.diagnostics[0].message}`);
  });
}
await policy.close();
