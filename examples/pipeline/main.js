import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";
import { formatUpdate } from "@backout/facts";
import {
  answerMessage,
  nameOf,
  programMessage,
  questionMessage,
  storeImageMessage,
  updateMessage,
} from "@backout/protocol";
import { Store } from "@backout/store";
import { line } from "./line.js";

const children = [];

function start(script, ...words) {
  const child = spawn(process.execPath, [fileURLToPath(new URL(script, import.meta.url)), ...words], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  children.push(child);
  return line(child.stdout, child.stdin);
}

const loader = start("load.js", process.argv[2]);
const [evaluator, provenance, repair] = ["evaluate.js", "slice.js", "search.js"].map((script) => start(script));
try {
  const [program, facts, update, faults] = await Promise.all([1, 2, 3, 4].map(() => loader.receive()));
  await evaluator.send(program, facts, update, faults);
  const [store, bounds] = [await evaluator.receive(), await evaluator.receive()];
  await provenance.send(program, store, update, bounds);

  const changes = updateMessage.decode(update);
  const groups = changes.map((_, change) => ({ changes: [change], cost: 1 }));
  await repair.send(questionMessage.encode({ verb: "rollback", method: "exact", groups }), await provenance.receive());
  let reply = await repair.receive();
  for (; nameOf(reply) === "trial"; reply = await repair.receive()) {
    await evaluator.send(reply);
    await repair.send(await evaluator.receive());
  }

  const { status, answers: [answer] = [[]] } = answerMessage.decode(reply);
  const undone = answer.map((group) => changes[group]);
  const text = formatUpdate(programMessage.decode(program), Store.fromImage(storeImageMessage.decode(facts)), undone);
  process.stdout.write(`${status}\n${text.replace(/commit\n$/, "")}`);
} finally {
  for (const child of children) child.kill();
}
