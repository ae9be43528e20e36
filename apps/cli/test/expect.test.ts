import { expect, test } from "vitest";
import { backout, folderWith, outcomeOf, start } from "./backout.js";

const program = (adult: string, minor: string): string =>
  `.decl age, adult, minor(n: number) .input age .output adult, minor
adult(n) :- age(n), ${adult}.
minor(n) :- age(n), ${minor}.
`;
const FILES = {
  "p.dl": program("n >= 18", "n < 18"),
  "p.new.dl": program("n > 18", "n <= 17"),
  "facts/age.facts": "17\n18\n19\n",
  "the test/adult.csv": "18\n19\n",
  "the test/minor.csv": "17\n",
};

test("a red test leads to the edit that broke it, in the shell too", async () => {
  const folder = folderWith(FILES);
  const outcomes = await Promise.all([
    backout(folder, "check", ".", "--expect", "the test"),
    outcomeOf(start(folder, "shell", "."), 'expect "the test"\nrollback\n'),
  ]);
  expect(outcomes.map(({ code }) => code)).toEqual([1, 0]);
  for (const { stdout } of outcomes) {
    expect(stdout).toMatch(/missing adult\(18\).*Roll back 1 of 2 changes \(minimum\).*n > 18/s);
    expect(stdout).not.toContain("minor");
  }
});

test("a folder that is not there is refused before the facts are read", async () => {
  const { code, stderr } = await backout(folderWith(FILES), "check", ".", "-F", "nowhere", "--expect", "test");
  expect([code, stderr]).toEqual([2, expect.stringContaining("cannot read the expected outputs in test")]);
});
