import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { saveSnapshot } from "../dist/index.js";
import { folderWith, opened } from "./problems.js";

const FILES = {
  "p.dl": `.decl hash, note, a, b, dead, copy(x: number) .input hash, note, a .input a(filename="./a.facts") .output b
    b(x) :- a(x). dead(x) :- hash(x). copy(x) :- note(x).`,
  "old/hash.facts": "9007199254740993\n",
  "new/hash.facts": "9007199254740994\n",
  "old/note.facts": "7\n",
  "new/note.facts": "8\n",
  "old/a.facts": "1\n",
  "new/a.facts": "1\n2\n",
};
const intent = { noNew: ["b"] };

test.each([
  ["rollback", "new", "1\n", false],
  ["localize", "old", "1\n2\n", false],
  ["rollback", "new", "1\n", true],
  ["localize", "old", "1\n2\n", true],
])("a %s parses no input that a run would not, and copies it from the %s facts", async (verb, side, a, isSaved) => {
  const at = folderWith(FILES);
  const options = { program: at("p.dl"), facts: at("old") };
  if (isSaved) await saveSnapshot({ ...options, file: at("saved") });
  const snapshot = isSaved ? at("saved") : undefined;
  const { problem, warnings } = await opened({ ...options, snapshot, newFacts: at("new"), only: { intent } });
  expect(problem.changes).toEqual([{ op: "insert", relation: "a", values: [2] }]);
  await problem.writeFacts(await problem[verb](intent), at("out"));
  const written = ["hash", "note", "a"].map((name) => readFileSync(at(`out/${name}.facts`), "utf8"));
  expect(written).toEqual([FILES[`${side}/hash.facts`], FILES[`${side}/note.facts`], a]);
  expect(warnings).toEqual([]);
  await problem.writeUpdate(await problem[verb](intent), at("rest.in"));
  expect(warnings).toEqual(verb === "rollback" ? [expect.stringMatching(/lacks any changes to hash and 1 more/)] : []);
});

test("where anything may be asked, only what cannot be read is left out, with all that is derived from it", async () => {
  const at = folderWith(FILES);
  const options = { program: at("p.dl"), facts: at("old"), newFacts: at("new") };
  await saveSnapshot({ ...options, file: at("saved") });
  for (const snapshot of [undefined, at("saved")]) {
    const { problem, warnings } = await opened({ ...options, snapshot });
    expect(problem.relations.map(({ name }) => name).sort()).toEqual(["a", "b", "copy", "note"]);
    expect([...problem.tuples("copy")]).toEqual([[8]]);
    expect(() => problem.tuples("dead")).toThrow(/not evaluated/);
    if (snapshot === undefined) expect(warnings).toEqual([expect.stringMatching(/out of range/)]);
  }
});

test("a question that needs such an input is refused", async () => {
  const at = folderWith(FILES);
  const options = { program: at("p.dl"), facts: at("old") };
  await saveSnapshot({ ...options, file: at("saved") });
  const snapshot = at("saved");
  const only = { relations: ["dead"] };
  await expect(opened({ ...options, only })).rejects.toThrow(/out of range/);
  await expect(opened({ ...options, snapshot, only })).rejects.toThrow(/no facts of hash/);
  await expect(opened({ ...options, snapshot, update: { text: "+hash(1)" } })).rejects.toThrow(/no facts of hash/);
});
