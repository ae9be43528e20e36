import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { compareSessions } from "../dist/session/compare.js";

test("a stream of facts and a saved edit are measured, and the edit reaches the output", async () => {
  const scratch = mkdtempSync(join(tmpdir(), "backout-session-test-"));
  onTestFinished(() => rmSync(scratch, { recursive: true }));
  const [program, facts] = [join(scratch, "p.dl"), join(scratch, "facts")];
  writeFileSync(
    program,
    ".decl e, p(x: symbol, y: symbol) .input e .output p\np(x, y) :- e(x, y).\np(x, z) :- p(x, y), e(y, z).",
  );
  mkdirSync(facts);
  writeFileSync(join(facts, "e.facts"), "a\tb\nb\tlong one\n");
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  vi.spyOn(console, "error").mockImplementation(() => {});
  const settings = { updates: 500, edits: 1, seed: 1, threads: 1, timeout: 60, scratch };
  await compareSessions({ ...settings, parts: ["amend"], program: [`tiny ${program} ${facts}`] });
  const [stream, edits] = log.mock.calls.map(([text]) => text.split("\n")[2]);
  expect([stream, edits]).toEqual([
    expect.stringMatching(/^\| 500( \| [\d.]+){3} \|$/),
    expect.stringMatching(/^\| tiny .* 1 of 1 \|$/),
  ]);
});
