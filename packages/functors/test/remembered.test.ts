import { expect, test } from "vitest";
import { remembered } from "../src/remembered.js";

function callsFor(mostInts: number | undefined): number {
  let calls = 0;
  const plain = ([a, b]: readonly number[]): number => Math.imul(a, 7919) - b;
  const counted = (operands: readonly number[]): number => {
    calls++;
    return plain(operands);
  };
  const functor = remembered(2, counted, mostInts);
  const pairs = Array.from({ length: 10_000 }, (_, at) => [(at % 100) - 50, Math.floor(at / 100) << 24]);
  for (const _ of [1, 2]) expect(pairs.map((pair) => functor(pair))).toEqual(pairs.map((pair) => plain(pair) | 0));
  return calls;
}

test("a functor is called once for the same arguments", () => {
  expect(callsFor(undefined)).toBe(10_000);
});

test("a full table forgets, and its results stay right", () => {
  expect(callsFor(1024)).toBe(20_000);
});
