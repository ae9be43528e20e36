import { answerQuestion } from "@backout/repair";
import { line } from "./line.js";

const main = line();
const [question, slice] = [await main.receive(), await main.receive()];

async function exchange(trial) {
  await main.send(trial);
  return main.receive();
}

await main.send(await answerQuestion({ question, slice }, { exchange }));
