/** A service's stream of single facts, in a process of its own: `speed N` or `memory N`. It prints one line of JSON. */

import { type FactChange, openProblem } from "@backout/core";
import { parseProgram } from "@backout/datalog";
import { createStore, Engine } from "@backout/evaluator";

const PROGRAM = `
  .type Grant = [token: symbol, file: symbol]
  .decl login(token: symbol, user: symbol) .decl member(user: symbol, team: symbol) .decl owns(team: symbol, file: symbol)
  .decl within(team: symbol, parent: symbol)
  .input login, member, owns, within
  .decl acts(token: symbol, team: symbol) .decl may(grant: Grant) .output may
  acts(token, team) :- login(token, user), member(user, team).
  acts(token, parent) :- acts(token, team), within(team, parent).
  may([token, file]) :- acts(token, team), owns(team, file).`;
const [USERS, TEAMS, LOGINS] = [500, 50, 1000];
/** The engine and the problem take turns of so many updates, so that the machine treats them alike. */
const TURN = 100;

const times = <Item>(length: number, make: (at: number) => Item): Item[] => Array.from({ length }, (_, at) => make(at));
const loginAt = (at: number): string[] => [`token-${at}`, `user-${at % USERS}`];
const FACTS = {
  login: times(LOGINS, loginAt),
  member: times(USERS, (at) => [`user-${at}`, `team-${at % TEAMS}`]),
  within: times(TEAMS - 1, (at) => [`team-${at + 1}`, `team-${at >> 3}`]),
  owns: times(TEAMS, (at) => [`team-${at}`, `file-${at}`]),
};

/** In turn, a login with a new token begins and the oldest ends. So the state stays as large, and all of it dies in time. */
function changeAt(at: number): FactChange {
  const isNew = at % 2 === 0;
  return { op: isNew ? "insert" : "remove", relation: "login", values: loginAt((at >> 1) + (isNew ? LOGINS : 0)) };
}

async function bareEngine(): Promise<Engine> {
  const { program } = parseProgram(PROGRAM);
  const store = createStore(program);
  for (const [name, rows] of Object.entries(FACTS)) for (const row of rows) store.insert(name, row);
  const engine = new Engine(program, store);
  await engine.evaluate();
  return engine;
}

const [part, count] = [process.argv[2], Number(process.argv[3])];
const problem = await openProblem({ program: { text: PROGRAM }, facts: FACTS });
const amend = async (at: number): Promise<void> => {
  await problem.amend([changeAt(at)]);
  await problem.accept();
};

if (part === "speed") {
  const engine = await bareEngine();
  const update = (at: number) =>
    engine.update([changeAt(at) as Parameters<Engine["update"]>[0][number]], { ranks: "founded" });
  // The last fifth is timed, with all the reclaiming that falls in it.
  const [from, spent] = [0.8 * count, [0, 0]];
  for (let first = 0; first < count; first += TURN) {
    for (const [who, step] of [update, amend].entries()) {
      const start = performance.now();
      for (let at = first; at < first + TURN; at++) await step(at);
      if (first >= from) spent[who] += performance.now() - start;
    }
  }
  if (engine.store.count("may") !== problem.tuples("may").count) throw new Error("the engine and the problem disagree");
  console.log(JSON.stringify(spent.map((milliseconds) => milliseconds / (count - from))));
} else {
  let early = 0;
  for (let at = 0; at < count; at++) {
    await amend(at);
    if (at + 1 === count / 100) early = process.memoryUsage.rss();
  }
  console.log(JSON.stringify([early, process.memoryUsage.rss()]));
}
await problem.close();
