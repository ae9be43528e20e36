import { SHARES } from "../src/solver/optimizer.js";

const USUAL = { ...SHARES };

/** Small problems are settled by their first cuts. This skips the methods that come before the one to be tested. */
export function startWith(method: "cuts" | "cores" | "highs"): void {
  Object.assign(SHARES, USUAL);
  if (method !== "cuts") SHARES.opening = 0;
  if (method === "highs") Object.assign(SHARES, { cores: 0, coresPerSize: 0 });
}
