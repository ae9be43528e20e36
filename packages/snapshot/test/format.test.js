import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { InputError, openProblem } from "../../core/dist/index.js";
import { folderWith, opened } from "../../core/test/problems.js";
import { copyWithHeader, withOtherLayout, withOtherLowering } from "./headers.js";

const stored = (name) => fileURLToPath(new URL(`snapshot-v1/${name}`, import.meta.url));
const [program, snapshot] = [stored("routes.dl"), stored("with-origins.snapshot")];

describe.each([
  ["as it is", snapshot, () => {}, false],
  ["without its hash tables", snapshot, withOtherLayout, false],
  ["evaluated again from its facts", snapshot, withOtherLowering, true],
  ["with ranks that have no gaps", stored("format-1.snapshot"), () => {}, true],
])("the stored snapshot of format version 1, %s,", (_, file, change, isEvaluated) => {
  const open = async (options) => {
    const copy = copyWithHeader(file, folderWith()("copy"), change);
    const { problem, warnings } = await opened({ program, snapshot: copy, ...options });
    expect(warnings.some((warning) => warning.includes("evaluated afresh"))).toBe(isEvaluated);
    return problem;
  };

  test("has its facts, records, symbols' ids and numbering", async () => {
    const problem = await open({ facts: stored("facts") });
    const tuples = (name) => Array.from(problem.tuples(name), (tuple) => tuple.join(" "));
    expect(tuples("reach")).toEqual(["a b", "a c", "b c", "hub a", "hub b", "hub c", "hub hub"]);
    expect([...problem.tuples("leg")][0]).toEqual([["a", "b"], "a-b"]);
    expect([...problem.tuples('fare("zürich", _, _)')]).toEqual([["zürich", { branch: "Ride", fields: [7] }, 2]]);
    expect(tuples("stranded")).toEqual(["zürich"]);
    expect(tuples("ticket")).toEqual(["b 0", "c 1", "zürich 2"]);
    // The program's "hub", "a" and "-" come first, and then fare.facts.
    expect(tuples("place")).toEqual(["b 5", "c 3", "zürich 4"]);
  });

  test("goes on from its ranks, its program's facts and its counters", async () => {
    const update = { text: 'insert road("c", "b")\nremove road("a", "b")\ninsert road("a", "zürich")\n' };
    const problem = await open({ update });
    expect([...problem.tuples('reach("hub", _)')].map(([, to]) => to)).toEqual(["a", "hub", "zürich"]);
    expect([...problem.tuples("gate")].map(([, serial]) => serial)).toEqual([3, 4, 5]);
    const { status, changes } = await problem.rollback({ noNew: ["stranded"] });
    expect({ status, changes }).toEqual({
      status: "minimum",
      changes: [{ op: "remove", relation: "road", values: ["a", "b"] }],
    });
  });
});

describe("a file that is no sound snapshot", () => {
  const bytes = readFileSync(snapshot);
  const failureOn = async (content, path = folderWith()("bad")) => {
    writeFileSync(path, content);
    const error = await openProblem({ program, snapshot: path, only: { relations: ["leg"] } }).catch((it) => it);
    expect(error).toBeInstanceOf(InputError);
    expect(error.diagnostics[0].message).toContain(path);
    expect(error.diagnostics[0].mend).toBeTruthy();
    return error.message;
  };

  test("is refused whichever byte is changed, also in a relation that is not asked about", async () => {
    const path = folderWith()("bad");
    for (let at = 0; at < bytes.length; at += at < 60 ? 1 : 37) {
      const changed = Buffer.from(bytes);
      changed[at] ^= 1;
      expect(await failureOn(changed, path)).toMatch(at < 16 ? /is not a snapshot/ : /damaged|format version/);
    }
  });

  test("is called cut short wherever it ends", async () => {
    expect(await failureOn("")).toMatch(/is empty/);
    for (const length of [5, 30, 200, bytes.length - 1])
      expect(await failureOn(bytes.subarray(0, length))).toMatch(/is cut short/);
  });

  test("is called damaged if it has more bytes", async () => {
    expect(await failureOn(Buffer.concat([bytes, Buffer.from("\n")]))).toMatch(/is damaged/);
  });

  test("is told to be of a newer format", async () => {
    const newer = Buffer.from(bytes);
    newer.writeUInt32LE(99, 16);
    expect(await failureOn(newer)).toMatch(/format version 99.*\n.*Upgrade/);
  });

  test("is told to be missing, or a folder", async () => {
    const at = folderWith();
    await expect(openProblem({ program, snapshot: at("none") })).rejects.toThrow(/there is no such file/);
    await expect(openProblem({ program, snapshot: at(".") })).rejects.toThrow(/it is a folder/);
  });
});
