import { pack } from "msgpackr";
import { expect, test } from "vitest";
import { message, ProtocolError, updateMessage } from "../src/index.js";

const derivationsMessage = message("derivations");

const update = [{ op: "insert", relation: 3, values: [-(2 ** 31), 0, 2 ** 31 - 1] }];

test("a message survives the transfer of its buffer, and so does the next one", () => {
  for (let i = 0; i < 2; i++) {
    const bytes = updateMessage.encode(update);
    expect(updateMessage.decode(structuredClone(bytes, { transfer: [bytes.buffer] }))).toEqual(update);
  }
});

test("a view of a typed array arrives as just its own elements", () => {
  const body = [[Int32Array.of(1, -2, 3, 4).subarray(1, 3), new Int32Array(0)]];
  expect(derivationsMessage.decode(derivationsMessage.encode(body))).toEqual([
    [Int32Array.of(-2, 3), new Int32Array(0)],
  ]);
});

test.each([
  ["another version", pack([99, "update", []]), /version 99/],
  ["another kind", derivationsMessage.encode([]), /got "derivations"/],
  ["a cut message", updateMessage.encode(update).subarray(0, 9), /not msgpack/],
  ["a bare value", pack({}), /other msgpack value/],
])("%s is refused by name", (_, bytes, reason) => {
  expect(() => updateMessage.decode(bytes)).toThrow(ProtocolError);
  expect(() => updateMessage.decode(bytes)).toThrow(reason);
});
