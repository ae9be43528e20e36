import { randomSource, seeds } from "@backout/testing";
import { expect, test } from "vitest";
import { automatonOf, LABEL, WHOLE } from "../dist/patterns/automaton.js";
import { Backtracker } from "../dist/patterns/backtracker.js";
import { compilePattern, Pattern } from "../dist/patterns/pattern.js";

const ATOMS = ["a", "a", "b", "B", ".", "[ab]", "[^a]", "\\w", "\\s", "\\xe9", "😀", "\\1", "\\2", "\\k<label>"];
const COUNTS = ["", "", "", "*", "+", "?", "*?", "+?", "??", "{2}", "{0,2}", "{1,}", "{1,2}?"];
const OPENINGS = ["(", "(", "(?:", "(?<label>", "(?=", "(?!", "(?<=", "(?<!"];

function randomExpression(random, depth) {
  const element = () => {
    if (random.chance(0.1)) return random.pick(["^", "$", "\\b", "\\B"]);
    if (depth === 0 || random.chance(0.55)) return random.pick(ATOMS) + random.pick(COUNTS);
    const opening = random.pick(OPENINGS);
    return `${opening}${randomExpression(random, depth - 1)})${/[=!]/.test(opening) ? "" : random.pick(COUNTS)}`;
  };
  return random.times(1, 2, () => random.times(0, 3, element).join("")).join("|");
}

function attempt(make) {
  try {
    return make();
  } catch {
    return undefined;
  }
}

test("the backtracker finds the match and the label that V8 finds", () => {
  let compared = 0;
  for (const seed of seeds(800)) {
    const random = randomSource(seed);
    const flags = random.pick(["", "", "y", "i", "ms", "u"]);
    // So many failures first make it remember its choices.
    const lead = random.chance(0.5) && flags !== "y" ? 600 : 0;
    const source = `${lead ? "-" : ""}(?:${randomExpression(random, 2)})${random.pick(["", "$"])}`;
    const expression = attempt(() => new RegExp(source, flags));
    if (expression === undefined) continue;
    const backtracker = new Backtracker(automatonOf(expression), () => {});
    for (let round = 0; round < 6; round++) {
      // V8 tries the middle of a surrogate pair for a match of nothing, which the standard does not.
      const letters = ["a", "a", "b", "A", "é", "\n", flags === "u" && !lead ? "b" : "😀"];
      const text = (lead ? `${"x".repeat(lead)}-` : "") + random.times(0, 6, () => random.pick(letters)).join("");
      expression.lastIndex = 0;
      const match = expression.exec(text);
      const { captures } = backtracker;
      const part = (place) =>
        captures[place + 1] < 0 ? undefined : text.slice(captures[place + 1], captures[place + 2]);
      const found = backtracker.matches(text) ? [captures[WHOLE + 1], part(WHOLE), part(LABEL)] : null;
      expect(found, `${expression} on ${JSON.stringify(text.slice(lead))}`).toEqual(
        match && [match.index, match[0], match.groups?.label],
      );
      compared++;
    }
  }
  expect(compared).toBeGreaterThan(3000);
});

test.each([
  "(a+)+b",
  "(a|a)*b",
  "(a*)*b",
  "(a|aa){1,40}b",
  ".*.*.*.*.*b",
  `${"a?".repeat(40)}b`,
  `${"(a|a)".repeat(40)}b`,
  "(?=(a+)+b).*",
  "((?!b)a+)+b",
])("%s fails in work that is linear in the text", (source) => {
  const workAt = (length) => {
    let work = 0;
    const tick = (more) => {
      work += more;
    };
    expect(compilePattern(source, tick).test("a".repeat(length))).toBe(false);
    return work;
  };
  expect(workAt(1000)).toBeLessThan(20_000);
  expect(workAt(20_000)).toBeLessThan(2.2 * workAt(10_000));
});

test("a search tries no choice again for a later start", () => {
  let work = 0;
  const pattern = new Pattern(/(?<label>(a+)+)b/, (more) => {
    work += more;
  });
  expect(pattern.find(`${"a".repeat(20_000)} aab`)).toEqual({ whole: "aab", label: "aa" });
  expect(work).toBeLessThan(5 * 20_000);
});

test("a text on which V8 runs out of stack is matched", () => {
  const pattern = compilePattern("([0-9]|[a-f])*", () => {});
  expect(pattern.test("7f".repeat(3e6))).toBe(true);
  expect(pattern.test("7g")).toBe(false);
});

test("the limits are looked at while a back-reference backtracks", () => {
  const pattern = compilePattern("(a*)*\\1b", () => {
    throw new Error("struck");
  });
  expect(() => pattern.test("a".repeat(60))).toThrow("struck");
});

test("counts that multiply are refused", () => {
  expect(() => compilePattern("((a{1000}){1000}){1000}", () => {}).test("a")).toThrow("1,000,000 states");
});

test.each(["(", "a)(b", "a{", "*a", "[b-a]"])("%s is no pattern", (source) => {
  expect(compilePattern(source, () => {})).toBeUndefined();
});
