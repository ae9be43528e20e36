// The worker starts from a built file, so these tests take the built modules.
import { LimitError } from "@backout/datalog/model";
import { Pool } from "@backout/pool";
import { answerMessage, ProtocolError, questionMessage, sliceMessage } from "@backout/protocol";
import { afterEach, describe, expect, test, vi } from "vitest";
import { answerQuestion, exchangeWith } from "../dist/index.js";

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

/** `bad` holds while all the changes of one of the sets are applied. */
function hitting(count, sets, asked = {}) {
  const starts = [0];
  for (const set of sets) starts.push(starts.at(-1) + set.length);
  const changes = Array.from({ length: count }, (_, change) => change);
  const graph = {
    nodeRelation: new Int32Array(count + 1),
    nodeRow: new Int32Array(count + 1),
    edgeStart: new Int32Array(count + 2).fill(sets.length, count + 1),
    edgeRule: new Int32Array(sets.length),
    premiseStart: Int32Array.from(starts),
    premises: Int32Array.from(sets.flat(), (change) => 2 * change),
    inputs: changes.map((change) => ({ node: change, change, op: "insert" })),
    aggregates: [],
  };
  const groups = changes.map((change) => ({ changes: [change], cost: 1 }));
  return {
    messages: {
      question: questionMessage.encode({ verb: "rollback", method: "exact", groups, ...asked }),
      slice: sliceMessage.encode({ graph, goals: [{ node: count, holds: false }] }),
    },
    check: async (undone) => sets.every((set) => set.some((change) => undone.includes(change))),
  };
}

/** All lines of the affine space of 81 points, which no solver proves a least hitting set of in hours. */
function hard(asked) {
  const third = (a, b) =>
    [1, 3, 9, 27].reduce((c, at) => c + at * ((2 * (Math.floor(a / at) + Math.floor(b / at))) % 3), 0);
  const sets = [];
  for (let a = 0; a < 81; a++) for (let b = a + 1; b < 81; b++) if (third(a, b) > b) sets.push([a, b, third(a, b)]);
  return hitting(81, sets, asked);
}

const STAR = [
  [0, 1],
  [0, 2],
];
const answer = async ({ messages, check }, hooks) =>
  answerMessage.decode(await answerQuestion(messages, { exchange: exchangeWith(check), ...hooks }));

describe.each(["here", "worker"])("a search that runs %s", (place) => {
  test.each(["exact", "ddmin"])("finds the one change that all sets have, by %s", async (method) => {
    vi.stubEnv("BACKOUT_SEARCH", place);
    const onWorker = vi.spyOn(Pool.prototype, "run");
    const onHeadway = vi.fn();
    expect(await answer(hitting(3, STAR, { method }), { onHeadway })).toMatchObject({ answers: [[0]] });
    expect([onWorker.mock.calls.length, onHeadway.mock.calls.length > 0]).toEqual([
      Number(place === "worker" && method === "exact"),
      true,
    ]);
  });

  test("passes on the engine's own errors, and its limits", async () => {
    vi.stubEnv("BACKOUT_SEARCH", place);
    const failing = (error) => answer({ ...hitting(3, STAR), check: () => Promise.reject(error) });
    const own = new RangeError("the engine's");
    await expect(failing(own)).rejects.toBe(own);
    await expect(failing(new LimitError("memory", "full"))).rejects.toMatchObject({
      name: "LimitError",
      limit: "memory",
    });
    expect(await failing(new LimitError("time", "late"))).toMatchObject({ status: "unknown", reason: "time" });
  });

  test("refuses a slice that does not fit the question", async () => {
    vi.stubEnv("BACKOUT_SEARCH", place);
    const { question } = hitting(2, [[0, 1]]).messages;
    const problem = hitting(3, STAR);
    await expect(answer({ ...problem, messages: { ...problem.messages, question } })).rejects.toThrow(ProtocolError);
  });
});

test("a search that does not end soon moves to a worker, where an abort or a limit of the caller's ends it", async () => {
  vi.stubEnv("BACKOUT_SEARCH", "either");
  const onWorker = vi.spyOn(Pool.prototype, "run");
  const controller = new AbortController();
  const onHeadway = () => onWorker.mock.calls.length > 0 && controller.abort("enough");
  await expect(answer(hard(), { signal: controller.signal, onHeadway })).rejects.toBe("enough");
  const checkLimits = () => {
    if (onWorker.mock.calls.length > 1) throw new LimitError("memory", "full");
  };
  await expect(answer(hard(), { checkLimits })).rejects.toMatchObject({ limit: "memory" });
});

test("a worker that runs out of time gives its best answer so far", async () => {
  vi.stubEnv("BACKOUT_SEARCH", "worker");
  expect(["verified", "unknown"]).toContain((await answer(hard({ seconds: 1 }))).status);
});
