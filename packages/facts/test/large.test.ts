import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { type Progress, writeOutputs } from "../dist/index.js";
import { Fixture, folder, loadOne, refusal } from "./fixture.js";

const ATTRIBUTES = "key: symbol, n: number, group: symbol";
const ROWS = 160_000;
const long = (n: number): string => `${"é.long.name/".repeat(8)}${n}`;
/** Large enough for a worker. Some lines start with a space, which the scanner leaves to the line reader. */
const lines = Array.from({ length: ROWS }, (_, n) => `${n % 1000 ? "" : " "}${long(n)}\t${n}\tg${long(n % 5000)}\n`);
const text = `a\t0\tb\n${lines.join("")}`;

describe.each([1, 2])("a large file on %i threads", (threads) => {
  test("gives symbols their ids by first sight, reports progress, and is written back the same", async () => {
    const directory = folder({ "r.facts": text });
    const reports: Progress[] = [];
    const fixture = new Fixture(`.decl r(${ATTRIBUTES}) .input r .output r`);
    const { program, store } = await fixture.load(directory, { threads, onProgress: (it) => reports.push(it) });
    const symbols = [...new Set(text.split(/\t\d+\t|\n/).slice(0, -1))];
    expect(store.symbols.size).toBe(symbols.length);
    expect(symbols.findIndex((symbol, id) => store.symbols.text(id) !== symbol)).toBe(-1);
    const totalBytes = Buffer.byteLength(text);
    expect(totalBytes).toBeGreaterThan(32 * 2 ** 20);
    expect(reports.at(-1)).toEqual({ bytes: totalBytes, totalBytes, file: join(directory, "r.facts") });
    await writeOutputs(program, store, directory, { threads });
    expect(readFileSync(join(directory, "r.csv"), "utf8") === text).toBe(true);
  });

  test("is written in the order of its rows, with a warning from wherever a symbol is lost", async () => {
    const fixture = new Fixture(".decl r(s: symbol, n: number) .output r(headers=true)");
    const { program, store } = fixture;
    const symbol = long(0).repeat(12);
    const [plain, lossy] = [symbol, `lost\t${symbol}`].map((it) => store.symbols.intern(it));
    const expected = createHash("sha1").update("s\tn\n");
    for (let n = 0; n < 110_000; n++) {
      // A row in the second block, which is the worker's.
      const isLossy = n === 1000;
      store.relations[fixture.id("r")].add([isLossy ? lossy : plain, -n]);
      expected.update(`${isLossy ? "lost\t" : ""}${symbol}\t${-n}\n`);
    }
    const directory = folder();
    const { warnings } = await writeOutputs(program, store, directory, { threads });
    expect(warnings).toMatchObject([{ message: expect.stringContaining('"lost\\t') }]);
    const written = readFileSync(join(directory, "r.csv"));
    expect(written.length).toBeGreaterThan(128 * 2 ** 20);
    expect(createHash("sha1").update(written).digest("hex")).toBe(expected.digest("hex"));
  });

  test("has its error on the right line", async () => {
    const error = await refusal(() => loadOne(ATTRIBUTES, `${text}a\tx\tb\n`, "", { threads }));
    expect(error.position?.line).toBe(ROWS + 2);
  });

  test("stops at a line beyond the limit, and not before", async () => {
    const content = `a\n${"b".repeat(3 * 2 ** 20)}\n${"c".repeat(64 * 2 ** 20 + 1)}\n`;
    const expected = { name: "LimitError", limit: "line", message: expect.stringMatching(/r\.facts:3: .*64 MiB/) };
    await expect(loadOne("s: symbol", content, "", { threads })).rejects.toMatchObject(expected);
  });

  test("is given up at an abort", async () => {
    const controller = new AbortController();
    const options = { threads, signal: controller.signal, onProgress: () => controller.abort() };
    await expect(loadOne(ATTRIBUTES, text, "", options)).rejects.toMatchObject({ name: "AbortError" });
  });
});
