import { expect, test } from "vitest";
import { backout, folderWith, outcomeOf, start } from "./backout.js";

const INLINE = {
  "p.dl":
    ".decl a, b(x: number) .input a .output b\n.decl small(x: number) inline\nsmall(x) :- x < 5.\nb(x) :- a(x), small(x).",
  "facts/a.facts": "",
  "update.in": "insert a(1)\n",
};
const NAMES = [
  ["nope", 'has no relation "nope"'],
  ["small", "small is inline"],
];

test.each([
  "diff . --relation NAME",
  "check . --no-new NAME",
  "localize . --no-lost NAME",
  "explain . NAME(1)",
  "rollback . --no-new b --keep NAME(1)",
])("backout %s refuses a relation that is unknown or inline", async (line) => {
  for (const [name, cause] of NAMES) {
    const { code, stderr } = await backout(folderWith(INLINE), ...line.replace("NAME", name).split(" "));
    expect([code, stderr]).toEqual([2, expect.stringContaining(cause)]);
  }
});

test.each(NAMES)("the shell refuses the relation %s in each command, and goes on", async (name, cause) => {
  const lines = ["diff NAME", "show NAME", "show NAME(_)", "no-new NAME", "no-lost NAME", "insert NAME(1)"];
  const script = `${lines.join("\n").replaceAll("NAME", name)}\nshow b\n`;
  const { code, stdout, stderr } = await outcomeOf(start(folderWith(INLINE), "shell", "."), script);
  expect([code, stdout, stderr.split(cause).length - 1]).toEqual([2, "b(1)\n// 1 tuple\n", lines.length]);
});
