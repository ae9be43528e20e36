import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { sharedFolder } from "@backout/testing";
import { afterAll, describe, expect, it } from "vitest";
import { readProgram } from "../dist/index.js";
import { diagnosticsOf } from "./programs.js";
import { compareOutputs } from "./suite.js";

const suite = sharedFolder("souffle-tests");
const MOST_ROWS = 200_000;
/** The naive evaluator cannot check these, so here they need only be accepted. CI holds the command to the outputs of all. */
const MOST_UNCOMPARED = 61;

describe.skipIf(!suite)(`Soufflé's test suite${suite ? "" : " (skipped: no ../shared/souffle-tests)"}`, () => {
  const uncompared = [];
  afterAll(() => expect(uncompared.length, uncompared.join("\n")).toBeLessThanOrEqual(MOST_UNCOMPARED));

  it.for(suite ? readdirSync(suite).filter((entry) => entry.includes("--")) : ["all"])("%s", (entry) => {
    const [group, name] = entry.split("--");
    const read = () => readProgram(join(suite, entry, `${name}.dl`), { wordSize: 32 }).program;
    if (group !== "rejected") {
      const outputs = compareOutputs(read(), join(suite, entry), MOST_ROWS);
      if (typeof outputs === "string") uncompared.push(`${entry}: ${outputs}`);
      else for (const { name, actual, expected } of outputs) expect(actual, name).toEqual(expected);
    } else if (readFileSync(join(suite, entry, `${name}.err`), "utf8").includes("Error loading")) {
      expect(read().relations.some(({ inputs }) => inputs.length > 0)).toBe(true);
    } else expect(diagnosticsOf(read)[0].position.file).toContain(entry);
  });
});
