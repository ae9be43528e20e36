import type { Position } from "@backout/datalog/model";
import type { Explanation, ExplanationNode } from "./explanation.js";

export type Draft = { -readonly [Key in keyof ExplanationNode]: ExplanationNode[Key] };

/** An explanation as it grows. */
export class Table {
  readonly nodes: Draft[] = [];
  readonly rules: Explanation["rules"][number][] = [];
  private readonly ruleIndexes = new Map<Position, number>();

  add(node: Draft): number {
    return this.nodes.push(node) - 1;
  }

  /** The rules that come from one clause share its position, and so one entry. */
  rule({ text, position }: { readonly text: string; readonly position: Position }): number {
    const index = this.ruleIndexes.get(position) ?? this.rules.push({ text, position }) - 1;
    this.ruleIndexes.set(position, index);
    return index;
  }

  isChanged(index: number): boolean {
    return this.nodes[index].before !== this.nodes[index].after;
  }

  finish(roots: readonly number[], hasMore: boolean): Explanation {
    return { roots, hasMore, nodes: this.nodes, rules: this.rules };
  }
}

export function oneLine(clause: string): string {
  return clause.replace(/("(?:[^"\\]|\\.)*")|(?:\s|\/\/.*|\/\*[\s\S]*?\*\/)+/g, (_, symbol?: string) => symbol ?? " ");
}
