import { expect, it } from "vitest";
import { parseProgram } from "../dist/index.js";

const warningsOf = (text) => parseProgram(`.decl a(x: number) a(1). ${text}`).warnings.map(({ message }) => message);

it.each([
  ['.output a(filename="x", filename="y")', "this filename is ignored, since another follows"],
  ['.printsize a(filename="x")', ".printsize ignores the option filename"],
  [".limitsize a(n=1, m=2)", ".limitsize ignores the option m"],
  ['.pragma "fact_dir" "x"', "the pragma fact_dir has no effect"],
])("%s warns of what is dropped", (text, message) => {
  expect(warningsOf(text)).toEqual([message]);
});

it("options and pragmas that lose nothing get no warning", () => {
  expect(warningsOf('.output a(IO=file, IO=file) .limitsize a(n=1) .pragma "fact-dir" "x" .pragma "jobs" "4"')).toEqual(
    [],
  );
});
