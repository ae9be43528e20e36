import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test, vi } from "vitest";
import { COMMAND } from "../dist/paths.js";
import { compareWithInterpreter } from "../dist/programs/compare.js";

const scratch = mkdtempSync(join(tmpdir(), "backout-programs-test-"));
afterAll(() => rmSync(scratch, { recursive: true }));

test.skipIf(process.platform === "win32")(
  "a peer's outputs are compared, and one that differs fails the run",
  async () => {
    // The peer is backout itself, with a row too many on the larger facts.
    const souffle = join(scratch, "peer");
    const script = `"${process.execPath}" "${COMMAND}" run "$@"; case "$3" in *-200/*) echo 0 >> "$2/reached.csv";; esac`;
    writeFileSync(souffle, `#!/bin/sh\n${script}\n`);
    chmodSync(souffle, 0o755);
    const log = vi.spyOn(console, "log").mockImplementation(() => {});
    vi.spyOn(console, "error").mockImplementation(() => {});
    const settings = { idioms: ["magic"], program: [], rows: 20, souffle, threads: 1, timeout: 60, scratch };
    expect(await compareWithInterpreter(settings)).toBe(false);
    const [, , small, large] = log.mock.calls[0][0].split("\n");
    expect([small, large]).toEqual([
      expect.stringMatching(/20 rows.* 1 of 1 /),
      expect.stringMatching(/200 rows.* 0 of 1 /),
    ]);
  },
);
