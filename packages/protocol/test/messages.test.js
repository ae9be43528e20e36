import { PassThrough, Readable } from "node:stream";
import { parseProgram } from "@backout/datalog";
import { pack } from "msgpackr";
import { expect, test } from "vitest";
import { State, Store, WordTable } from "../../store/dist/index.js";
import { randomProgram, randomSource, seeds } from "../../testing/src/index.js";
import {
  nameOf,
  ProtocolError,
  programMessage,
  questionMessage,
  receiveMessages,
  sendMessage,
  sliceMessage,
  storeHandleMessage,
  storeImageMessage,
  trialMessage,
} from "../src/index.js";

/** `bad :- a, b.`, as a writer without typed arrays gives it. */
const slice = (changes = {}) => ({
  graph: {
    nodeRelation: [0, 0, 1],
    nodeRow: [0, 1, 0],
    edgeStart: [0, 0, 0, 1],
    edgeRule: [0],
    premiseStart: [0, 2],
    premises: [0, 2],
    inputs: [0, 1].map((node) => ({ node, change: node, op: "insert" })),
    aggregates: [],
    ...changes,
  },
  goals: [{ node: 2, holds: false }],
});

function sampleStore() {
  const store = new Store([3, 0]);
  const [wide, flag] = store.relations;
  wide.keepRanks();
  for (let at = 0; at < 700; at++) {
    const symbol = store.symbols.intern(`é${at % 300}`);
    wide.rank[wide.add([symbol, 7, store.records.pack([symbol, -at])], at % 64)] = at;
  }
  flag.add([]);
  return store;
}

async function framed(...messages) {
  const stream = new PassThrough({ highWaterMark: 1 << 20 });
  for (const message of messages) await sendMessage(stream, message);
  return stream.read();
}

async function received(chunks, options) {
  const messages = [];
  for await (const message of receiveMessages(Readable.from(chunks), options)) messages.push(message);
  return messages;
}

test("a program arrives as it was", () => {
  for (const seed of seeds(30)) {
    const { program } = parseProgram(randomProgram(randomSource(seed), { ordered: true, ord: seed % 2 === 0 }).text);
    expect(programMessage.decode(programMessage.encode(program))).toEqual(program);
  }
});

test("a store's image keeps every id, row, state and rank", () => {
  const store = sampleStore();
  const copy = Store.fromImage(storeImageMessage.decode(storeImageMessage.encode(store.image())));
  const [wide, flag] = copy.relations;
  expect([copy.symbols.find("é299"), wide.size, flag.count(State.current)]).toEqual([299, 700, 1]);
  const row = wide.find([1, 7, copy.records.pack([1, -601])]);
  expect([row, wide.state[row], wide.rank[row]]).toEqual([601, 601 % 64, 601]);
});

test("a store's handle carries no column, and opens the same memory", () => {
  const store = sampleStore();
  const { handle, buffers } = store.export();
  const bytes = storeHandleMessage.encode(handle);
  const view = Store.import(storeHandleMessage.decode(bytes), buffers);
  store.relations[0].state[5] = 255;
  expect([bytes.length < 700, view.relations[0].state[5]]).toEqual([true, 255]);
});

test("a graph may come from any msgpack writer, with plain lists", () => {
  expect(sliceMessage.decode(pack([1, "slice", slice()])).graph.premises).toEqual(Int32Array.of(0, 2));
});

test.each([
  [{ premises: [0, 6] }, "graph has the premise 6 at place 1, but its 3 nodes allow only 0 to 5"],
  [{ premises: [0, 2.5] }, "graph.premises[1] should be a 32-bit integer"],
  [{ edgeStart: [0, 1, 0, 1] }, "graph needs 4 numbers in edgeStart, ascending from 0 to 1"],
  [{ inputs: [{ node: 2, change: 0, op: "insert" }] }, "has edges"],
  [{ inputs: [{ node: 0, change: 0, op: "add" }] }, "graph.inputs[0].op should be one of insert, remove"],
  [{ aggregates: undefined }, "graph.aggregates is missing"],
])("a graph with %j is refused, and the place is named", (changes, flaw) => {
  expect(() => sliceMessage.decode(pack([1, "slice", slice(changes)]))).toThrow(flaw);
});

test("a question with a change in two groups, or a cost of 0, is refused", () => {
  const decode = (...groups) =>
    questionMessage.decode(pack([1, "question", { verb: "rollback", method: "exact", groups }]));
  expect(() => decode({ changes: [0], cost: 1 }, { changes: [0], cost: 1 })).toThrow("has a change in two groups");
  expect(() => decode({ changes: [0], cost: 0 })).toThrow("has a cost that is 0");
});

test("a message of a later release says to upgrade", () => {
  expect(() => trialMessage.decode(pack([2, "trial", { flipped: [] }]))).toThrow(/version 2.*upgrade/);
});

test("a message with any one byte changed or cut off is read, or refused as a message", () => {
  const bytes = sliceMessage.encode(sliceMessage.decode(pack([1, "slice", slice()])));
  let refused = 0;
  for (const at of bytes.keys()) {
    expect(() => sliceMessage.decode(bytes.subarray(0, at))).toThrow(ProtocolError);
    try {
      sliceMessage.decode(bytes.with(at, bytes[at] ^ 0x85));
    } catch (error) {
      expect(error).toBeInstanceOf(ProtocolError);
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(bytes.length / 2);
});

test("a stream gives its messages however it is cut into chunks", async () => {
  const messages = [trialMessage.encode({ flipped: [1, 2] }), storeImageMessage.encode(sampleStore().image())];
  const bytes = await framed(...messages);
  const chunks = Array.from({ length: Math.ceil(bytes.length / 7) }, (_, at) => bytes.subarray(7 * at, 7 * at + 7));
  expect(await received(chunks)).toEqual(messages);
  expect((await received([bytes])).map(nameOf)).toEqual(["trial", "store-image"]);
});

test("a stream refuses a message that is damaged, cut short or too large, and text", async () => {
  const bytes = await framed(trialMessage.encode({ flipped: [1, 2] }));
  for (const at of bytes.keys()) await expect(received([bytes.with(at, bytes[at] ^ 1)])).rejects.toThrow(ProtocolError);
  await expect(received([bytes.subarray(0, -1)])).rejects.toThrow("ends within a message");
  await expect(received([bytes], { maxBytes: 10 })).rejects.toThrow("at most 10 are allowed");
  await expect(received([Buffer.from("Loading the facts, which may take a while now\n")])).rejects.toThrow(
    "printed text",
  );
});

test("a program and a store of 64 bits arrive whole, and a slice must list its words", () => {
  const { program } = parseProgram(".decl r(x: number) r(-4294967297).", { wordSize: 64 });
  expect(programMessage.decode(programMessage.encode(program))).toEqual(program);

  const store = new Store([1], new WordTable());
  const [first, second] = [store.words.of(7, -2), store.words.of(-1, 0)];
  const copy = Store.fromImage(storeImageMessage.decode(storeImageMessage.encode(store.image())));
  const { handle, buffers } = store.export();
  const view = Store.import(storeHandleMessage.decode(storeHandleMessage.encode(handle)), buffers);
  for (const { words } of [copy, view]) {
    expect([words.of(-1, 0), words.high(first), words.low(first)]).toEqual([second, 7, -2]);
    const unseen = words.of(8, 9);
    expect([unseen === first || unseen === second, words.high(unseen), words.low(unseen)]).toEqual([false, 8, 9]);
  }
  expect(store.words.size).toBe(2);

  const group = {
    operator: "max",
    type: "number",
    words: [1, 0],
    certain: [],
    members: [0],
    values: [-2],
    results: [],
  };
  expect(() => sliceMessage.decode(sliceMessage.encode(slice({ aggregates: [group] })))).toThrow("none of its words");
});
