import { fileURLToPath } from "node:url";

const fromHere = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export const CHECKOUT = fromHere("../..");
export const COMMAND = fromHere("../../apps/cli/bin/backout.js");
export const PROOF_PRINTER = fromHere("../../apps/cli/dist/bundle/batch-worker.js");
export const EXAMPLE = fromHere("../../examples/sessions");
export const SYNTHETIC_ANALYSIS = fromHere("../synthetic/points-to.dl");
export const DEFAULT_RESULTS = fromHere("../results");
export const JOB_PROCESS = fromHere("./jobs/main.js");
