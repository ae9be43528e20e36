import fc from "fast-check";
import { expect, test } from "vitest";
import { loadOne, seeded } from "./fixture.js";

const TWO = "user: symbol, team: symbol";
const CLEAN = ["ops", "a b", "x'", 'a \\"', 'say "hi"', "à", "l'été", "—", "©"];
const SPACED = ["ops ", " ops", "ops\u00a0", "\u00a0ops"];
const QUOTED = ['"ops"', '"ops', 'ops"', "'ops'", "“ops”"];

test("the first line with stray spaces gets a warning, and the first with stray quotes, wherever they are", async () => {
  const symbol = fc.oneof({ arbitrary: fc.constantFrom(...CLEAN), weight: 6 }, fc.constantFrom(...SPACED, ...QUOTED));
  const files = fc.array(fc.tuple(symbol, symbol), { minLength: 1, maxLength: 12, size: "max" });
  const property = fc.asyncProperty(
    files,
    fc.constantFrom("", 'columns="0:1"'),
    fc.constantFrom("\n", "\r\n"),
    async (rows, options, end) => {
      const fixture = await loadOne(TWO, rows.map((row) => row.join("\t") + end).join(""), options);
      for (const [word, strays] of [
        ["spaces", SPACED],
        ["quotes", QUOTED],
      ] as const) {
        const first = rows.findIndex((row) => row.some((text) => strays.includes(text)));
        const warned = fixture.warnings.filter(({ message }) => message.startsWith(`the ${word}`));
        expect(warned.map(({ position }) => position?.line)).toEqual(first < 0 ? [] : [first + 1]);
      }
      expect(new Set(fixture.rows("r").map(String))).toEqual(new Set(rows.map(String)));
    },
  );
  await fc.assert(property, seeded(200));
});

test.each([
  ["user: symbol", "", "a\nb\nc\nd \n", [4]],
  ["p: Pair", "", '[1, a]\n[2, "b "]\n[3, c ]\n', [3]],
  [TWO, "rfc4180=true", 'a," b"\nc,"""d"""\ne, f\n', [3]],
  [TWO, 'delimiter=","', "a,b\nc,d\ne,f\t\n", [3]],
  [TWO, 'columns="0:2"', "a\t b \tc\n", []],
])("in r(%s) with (%s), %j has a stray on the lines %j", async (attributes, options, content, lines) => {
  const { warnings } = await loadOne(attributes, content, options);
  expect(warnings.map(({ position }) => position?.line)).toEqual(lines);
});
