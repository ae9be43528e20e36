import type { Explanation } from "@backout/core";
import { profileJson } from "../output/profile.js";
import { printable } from "../terminal.js";

const encode = (value: unknown): string => printable(JSON.stringify(value));

/** One line. It comes node by node, since a deep proof is longer than a string can be. */
function* jsonPieces({ roots, hasMore, rules, nodes }: Explanation): Generator<string> {
  yield `{"roots":${encode(roots)},"hasMore":${hasMore},"rules":${encode(rules)},"nodes":[`;
  for (const [at, node] of nodes.entries()) yield (at > 0 ? "," : "") + encode(node);
  yield `]${ending()}`;
}

function ending(): string {
  const profile = profileJson();
  return `${profile ? `,"profile":${encode(profile)}` : ""}}\n`;
}

/** The same object, for proofs that come in batches. The nodes come first, and only a number for each proof is kept. */
export class JsonListing {
  private readonly roots: Float64Array[] = [];
  private readonly rules = new Map<string, number>();
  private nodes = 0;

  *add({ roots, rules, nodes }: Explanation): Generator<string> {
    const first = this.nodes;
    const places = rules.map(encode).map((rule) => {
      if (!this.rules.has(rule)) this.rules.set(rule, this.rules.size);
      return this.rules.get(rule);
    });
    if (roots.length > 0) this.roots.push(Float64Array.from(roots, (root) => first + root));
    for (const node of nodes) {
      const moved = { ...node, children: node.children.map((child) => first + child), rule: places[node.rule ?? -1] };
      yield (this.nodes++ === 0 ? '{"nodes":[' : ",") + encode(moved);
    }
  }

  *finish(last: Explanation): Generator<string> {
    if (this.nodes === 0) return yield* jsonPieces(last);
    yield* this.add(last);
    for (const [at, roots] of this.roots.entries()) yield (at === 0 ? '],"roots":[' : ",") + roots.join();
    yield `],"hasMore":${last.hasMore},"rules":[${[...this.rules.keys()].join()}]${ending()}`;
  }
}
