import type { Explanation } from "@backout/core";
import { jsonPieces as exactJson } from "../output/json.js";
import { profileJson } from "../output/profile.js";
import { encode, type JsonSummary } from "./json-batch.js";
import { Spool } from "./spool.js";

/** One line. It comes node by node, since a deep proof is longer than a string can be. */
function* jsonPieces({
  roots,
  hasMore,
  rules,
  nodes,
  suggestions,
  ranOut,
  unknownSymbols,
}: Explanation): Generator<string> {
  yield `{"roots":${encode(roots)},"hasMore":${hasMore},"rules":${encode(rules)},"nodes":[`;
  for (const [at, node] of nodes.entries()) yield (at > 0 ? "," : "") + encode(node);
  yield "]";
  if (suggestions !== undefined) yield* [`,"ranOut":${ranOut},"suggestions":`, ...exactJson(suggestions)];
  if (unknownSymbols !== undefined) yield `,"unknownSymbols":${encode(unknownSymbols)}`;
  yield ending();
}

function ending(): string {
  const profile = profileJson();
  return `${profile ? `,"profile":${encode(profile)}` : ""}}\n`;
}

/** The same object, for proofs that come in batches. The nodes come first, so only the roots have to wait. */
export class JsonListing {
  private readonly runs = new Spool();
  private rules: Explanation["rules"] | undefined;

  /** Takes note of a batch that has been written. */
  add(runs: JsonSummary, rules: Explanation["rules"]): void {
    for (const number of runs) this.runs.push(number);
    this.rules = rules;
  }

  /** `rest` has roots only if no batch came. */
  *finish(rest: Explanation): Generator<string> {
    if (this.rules === undefined) return yield* jsonPieces(rest);
    let lead = '],"roots":[';
    for (const runs = this.runs[Symbol.iterator](); ; lead = ",") {
      const [first, count] = [runs.next().value, runs.next().value];
      if (first === undefined) break;
      yield lead + Array.from({ length: count }, (_, at) => first + at).join();
    }
    yield `],"hasMore":${rest.hasMore},"rules":${encode(this.rules)}${ending()}`;
  }

  close(): void {
    this.runs.close();
  }
}
