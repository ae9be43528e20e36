import fc from "fast-check";
import { expect, test } from "vitest";
import { commit, git, mend, opened, repository, text, write } from "./repository.js";

const CALLS = ".decl call(file: symbol, line: number, name: symbol) .input call\n";
const RULES = `${CALLS}.decl bad(file: symbol, line: number) .output bad\nbad(f, l) :- call(f, l, "eval").\n`;
const extracting = (files = "src/*") =>
  `awk '$1 == "call" { print FILENAME "\\t" FNR "\\t" $2 }' ${files} > "$BACKOUT_FACTS/call.facts"`;
const extract = extracting();
const lines = (...parts) => `${parts.flat().join("\n")}\n`;
const filler = (name, length = 8) => Array.from({ length }, (_, at) => `${name} ${at}`);
const BODY = [filler("top"), "call eval old", filler("end")].flat();

async function faultsOf({ intent = { noNew: ["bad"] }, ...options } = {}) {
  const { faults, moved = 0 } = await (await opened({ extract, ...options })).problem.faults(intent);
  return [faults.map(({ tuple, wasWrongBefore }) => tuple + (wasWrongBefore ? " before too" : "")).sort(), moved];
}

test("on random edits, the new findings are those on added lines, and as many are lost as were removed", async () => {
  // Every line has a text of its own, and a line that stays parts any two edits, so the diff is known.
  const step = fc.tuple(fc.constantFrom("stays", "added", "removed"), fc.boolean(), fc.boolean());
  const files = fc.sample(fc.tuple(fc.array(step, { minLength: 3, maxLength: 9 }), fc.boolean()), {
    seed: 7,
    numRuns: 60,
  });
  const [before, after, gained, removed] = [{ "p.dl": RULES }, { src: null }, [], []];
  for (const [n, [steps, isRenamed]] of files.entries()) {
    const [old, now, path] = [[], [], `src/${isRenamed ? "new" : "file"}${n}`];
    for (const [at, [fate, isCall, isNextCall]] of steps.entries()) {
      const own = `${isCall ? "call eval" : "text"} ${n} ${at}`;
      if (fate !== "added") old.push(own);
      if (fate !== "removed") now.push(own);
      if (isCall && fate === "added") gained.push(`bad("${path}", ${now.length})`);
      if (isCall && fate === "removed") removed.push(own);
      for (const side of [old, now]) side.push(`${isNextCall ? "call eval" : "text"} ${n} ${at} ${`${n}`.repeat(40)}`);
    }
    [before[`src/file${n}`], after[path]] = [lines(old), lines(now)];
  }
  repository(before, after);
  const { problem } = await opened({ extract });
  const { faults, moved } = await problem.faults({ noNew: ["bad"] });
  expect(faults.map(({ tuple }) => tuple).sort()).toEqual(gained.sort());
  expect([gained.length > 30, moved > 100, faults.some(({ wasWrongBefore }) => wasWrongBefore)]).toEqual([
    true,
    true,
    false,
  ]);
  // A finding that takes the very place of a lost one is, for all that the relation says, the same.
  const lost = (await problem.faults({ noLost: ["bad"] })).count;
  expect(lost).toBeLessThanOrEqual(removed.length);
  expect(lost).toBeGreaterThanOrEqual(removed.length - gained.length);
});

test("a move loses nothing, and a removal beside it does", async () => {
  repository({ "p.dl": RULES, "src/a": lines(BODY) }, { "src/a": null, "src/b": lines("// one", BODY) });
  expect(await faultsOf({ intent: { noNew: ["bad"], noLost: ["bad"] } })).toEqual([[], 1]);
  commit({ "src/b": lines("// one", filler("top"), filler("end"), "call log") });
  const asked = { range: "HEAD~2..HEAD", intent: { noLost: ["bad"] } };
  expect(await faultsOf(asked)).toEqual([['bad("src/a", 9)'], 0]);
  await mend({ ...asked, extract });
  expect(text("src/b")).toBe(lines("// one", BODY, "call log"));
});

test("once the update is accepted, its moves are over", async () => {
  repository({ "p.dl": RULES, "src/a": lines(BODY) }, { "src/a": lines("// one", BODY) });
  const { problem } = await opened({ extract });
  expect(await problem.faults({ noNew: ["bad"] })).toMatchObject({ count: 0, moved: 1 });
  await problem.amend({ text: 'insert call("src/a", 3, "eval")' });
  expect(await problem.faults({ noNew: ["bad"] })).toMatchObject({ count: 1, moved: 1 });
  await problem.accept();
  await problem.amend({ text: 'remove call("src/a", 10, "eval")\ninsert call("src/a", 11, "eval")' });
  expect((await problem.faults({ noNew: ["bad"] })).faults).toMatchObject([{ tuple: 'bad("src/a", 11)' }]);
});

test("an edited line keeps its finding, but not for two", async () => {
  const edited = (...own) => ({ "src/a": lines("// one", filler("top"), "// two", own, filler("end")) });
  repository({ "p.dl": RULES, "src/a": lines(BODY) }, edited("call eval edited"));
  expect(await faultsOf()).toEqual([[], 1]);
  commit(edited("call eval edited", "call eval second"));
  expect(await faultsOf({ range: "HEAD~2..HEAD" })).toEqual([['bad("src/a", 12)'], 1]);
});

test("a finding that takes an old one's line is the new one, and the first guess finds it", async () => {
  repository({ "p.dl": RULES, "src/a": lines(BODY), "src/b": lines(filler("b")) });
  commit({
    "src/a": lines(filler("top"), "call eval new", BODY.slice(8), "more"),
    "src/b": lines("x", filler("b"), "y"),
  });
  expect(await faultsOf()).toEqual([['bad("src/a", 9)'], 1]);
  expect(await mend({ extract })).toMatchObject({ labels: ["src/a:9"], extractions: { count: 3 } });
});

test("a finding that the move causes is new, and a cause does not take in what only moves it", async () => {
  const rules = `${RULES}bad(f, l) :- call(f, l, _), contains("safe", f).\n`;
  repository(
    { "p.dl": rules, "src/a": lines(BODY, "call log") },
    { "src/a": null, "src/safe": lines(BODY, "call log") },
  );
  expect(await faultsOf()).toEqual([['bad("src/safe", 18)'], 1]);
  commit({ "src/safe": null, "src/safer": lines("// one", BODY, "call log", "call eval new") });
  expect((await mend({ extract, verb: "localize" })).labels).toEqual(["src/safer:20"]);
});

test.each([
  ["two paths before it", "file: symbol, other: symbol, line: number", 'f, "p.dl", l'],
  ["its path after it", "startLine: number, name: symbol, file: symbol", 'l, "x", f'],
  ["a line for each path", "a: symbol, b: symbol, a_line: number, b_line: unsigned", '"p.dl", f, 3, as(l, unsigned)'],
  ["a record", "at: Place", "[f, l]"],
  ["a branch in a list", "trace: List", "[$At([f, l]), [$Nowhere(), nil]]"],
  ["a number that is no line", "file: symbol, deadline: number", "f, 3"],
  ["a path with a dot", "file: symbol, line: number", 'cat("./", f), l'],
])("a finding is carried with %s", async (_, attributes, head) => {
  const types =
    ".type Place = [file: symbol, line: number] .type Step = At {place: Place} | Nowhere {} .type List = [step: Step, rest: List]";
  const rules = `${CALLS}${types}\n.decl bad(${attributes}) .output bad\nbad(${head}) :- call(f, l, "eval").\n`;
  repository({ "p.dl": rules, "src/a": lines(BODY) }, { "src/a": null, "src/b": lines("// one", BODY) });
  expect(await faultsOf()).toEqual([[], 1]);
});

test("a number with another name is not carried", async () => {
  repository({ "p.dl": RULES.replaceAll("line:", "size:"), "src/a": lines(BODY) }, { "src/a": lines("// one", BODY) });
  expect(await faultsOf()).toEqual([['bad("src/a", 10)'], 0]);
});

test("paths may start at the working folder, or be absolute", async () => {
  repository(
    { "app/p.dl": RULES, "app/src/ä b": lines(BODY) },
    { "app/src/ä b": null, "app/src/ö": lines("//", BODY) },
  );
  process.chdir("app");
  for (const files of ["src/*", '"$PWD"/src/*'])
    expect(await faultsOf({ extract: extracting(files) })).toEqual([[], 1]);
});

test("tracked facts are carried too, and may lag behind the source", async () => {
  repository({ "p.dl": RULES, "src/a": lines(BODY), "call.facts": "src/a\t9\teval\n" });
  commit({ "src/a": lines(filler("new", 12), BODY) });
  expect(await faultsOf({ extract: undefined })).toEqual([[], 0]);
  write({ "call.facts": "src/a\t1\teval\nsrc/a\t21\teval\n" });
  git("add", ".");
  const { labels, faults } = await mend({ range: "HEAD~1" });
  expect([labels, faults.moved, text("call.facts")]).toEqual([
    ['insert call("src/a", 1, "eval")'],
    1,
    "src/a\t21\teval\n",
  ]);
});
