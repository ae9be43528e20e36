import { Engine } from "@backout/evaluator";
import { expect, onTestFinished, test, vi } from "vitest";
import { openProblem } from "../../core/dist/index.js";

const LEADER = `.decl site(x: symbol) .input site
.decl least(n: number) least(n) :- n = min ord(y) : site(y).
.decl leader(x: symbol) .output leader
leader(x) :- least(n), site(x), ord(x) = n.`;

const upTo = (count, row) => Array.from({ length: count }, (_, at) => row(at));
const insert = (relation, ...values) => ({ op: "insert", relation, values });

/** The problem, and what its engine has counted since the evaluation. */
async function opened(options) {
  const spy = vi.spyOn(Engine.prototype, "update");
  const problem = await openProblem({ threads: 1, ...options });
  const [{ watch }] = spy.mock.contexts;
  spy.mockRestore();
  onTestFinished(() => problem.close());
  return { problem, watch };
}

test("numbering a trial's symbols takes no more work when there are a hundred times the facts", async () => {
  const text = `${LEADER}
    .decl note(x: symbol) .input note .output note
    .decl alarm(x: symbol) .input alarm
    .decl bad() .output bad bad() :- leader(_), alarm(_).`;
  const workWith = async (notes) => {
    const facts = { site: [["m"], ["z"]], alarm: [], note: upTo(notes, (at) => [`n${at}`]) };
    const update = [insert("alarm", "z"), insert("alarm", "y"), { op: "remove", relation: "note", values: ["n7"] }];
    const { problem, watch } = await opened({ program: { text }, facts, update });
    const { work } = watch;
    expect(await problem.rollback({ noNew: ["bad"] })).toMatchObject({ status: "minimum", cost: 2 });
    return watch.work - work;
  };
  expect(await workWith(20_000)).toBe(await workWith(200));
});

test("the bounds of a large insertion do not derive it again, even where the update changes ord", async () => {
  const text = `${LEADER}
    .decl edge(x: number, y: number) .input edge
    .decl alarm(x: symbol, at: number) .input alarm
    .decl reached(x: number) .output reached
    reached(x) :- alarm(_, x).
    reached(y) :- reached(x), edge(x, y).
    .decl bad() .output bad bad() :- reached(0), leader(_).`;
  const facts = { site: [["m"]], alarm: [], edge: upTo(10_000, (at) => [at >> 1, at + 1]) };
  const update = [insert("alarm", "a", 0), insert("alarm", "b", 0)];
  const { bound } = Engine.prototype;
  let work;
  const spy = vi.spyOn(Engine.prototype, "bound").mockImplementation(async function (...given) {
    const start = this.watch.work;
    const loose = await bound.apply(this, given);
    work = this.watch.work - start;
    return loose;
  });
  onTestFinished(() => spy.mockRestore());
  const workUnder = async (ord) => {
    const { problem } = await opened({ program: { text }, facts, update, ord });
    expect(await problem.rollback({ noNew: ["bad", "reached"] })).toMatchObject({ status: "minimum", cost: 2 });
    return work;
  };
  for (const ord of ["stable", undefined]) expect(await workUnder(ord)).toBeLessThan(100);
});
