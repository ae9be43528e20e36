import type { Explanation } from "@backout/core";
import { profileJson } from "../output/profile.js";
import { printable } from "../terminal.js";

/** One line. It comes node by node, since a deep proof is longer than a string can be. */
export function* jsonPieces({ roots, hasMore, rules, nodes }: Explanation): Generator<string> {
  const encode = (value: unknown): string => printable(JSON.stringify(value));
  yield `{"roots":${encode(roots)},"hasMore":${hasMore},"rules":${encode(rules)},"nodes":[`;
  for (const [at, node] of nodes.entries()) yield (at > 0 ? "," : "") + encode(node);
  const profile = profileJson();
  yield `]${profile ? `,"profile":${encode(profile)}` : ""}}\n`;
}
