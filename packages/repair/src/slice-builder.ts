import { inspect } from "node:util";
import {
  type Edge,
  type Goal,
  type Group,
  graphOf,
  type InputNode,
  ProtocolError,
  packEdges,
  type Slice,
} from "@backout/protocol";
import type { NamedTuple, Value } from "@backout/store";

/** A tuple, or any text that stands for one. */
export type Atom = string | NamedTuple;

export interface AtomChange {
  readonly op: "insert" | "remove";
  readonly atom: Atom;
  readonly cost: number;
}

/** Makes a slice from changed facts, ground rules and goals, which may come in any order. */
export class SliceBuilder {
  /** In the order in which they were added. A check and an answer name a change by its place here. */
  readonly changes: AtomChange[] = [];
  private readonly nodes = new Map<string, number>();
  private readonly inputs = new Map<number, InputNode>();
  private readonly edges: Edge[][] = [];
  private readonly goals: Goal[] = [];

  insert(atom: Atom, cost = 1): this {
    return this.change({ op: "insert", atom, cost });
  }

  remove(atom: Atom, cost = 1): this {
    return this.change({ op: "remove", atom, cost });
  }

  /** Without a body, the head holds whatever is applied. */
  rule(head: Atom, body: readonly (Atom | { readonly not: Atom })[] = []): this {
    if (!Array.isArray(body)) throw new ProtocolError(`the body of a rule for ${nameOf(head)} should be an array`);
    const edge = body.map((it) => (it?.not === undefined ? 2 * this.nodeOf(it) : 2 * this.nodeOf(it.not) + 1));
    this.edges[this.nodeOf(head)].push(edge);
    return this;
  }

  wanted(atom: Atom): this {
    this.goals.push({ node: this.nodeOf(atom), holds: true });
    return this;
  }

  unwanted(atom: Atom): this {
    this.goals.push({ node: this.nodeOf(atom), holds: false });
    return this;
  }

  /** For a question in which each change is a group of its own. */
  get groups(): Group[] {
    return this.changes.map(({ cost }, change) => ({ changes: [change], cost }));
  }

  build(): Slice {
    const { nodes, edges, inputs, goals } = this;
    for (const [name, node] of nodes) {
      if (inputs.has(node) && edges[node].length > 0)
        throw new ProtocolError(
          `${name} is both a change and the head of a rule: rename the change, and derive ${name} from it`,
        );
      if (!inputs.has(node) && edges[node].length === 0)
        throw new ProtocolError(
          `${name} is neither a change nor the head of a rule: correct its name, or leave out what needs it`,
        );
    }
    return {
      graph: graphOf(
        packEdges(nodes.size, (node) => edges[node]),
        [...inputs.values()],
      ),
      goals: [...goals],
    };
  }

  private change(change: AtomChange): this {
    const node = this.nodeOf(change.atom);
    if (this.inputs.has(node))
      throw new ProtocolError(`${nameOf(change.atom)} is changed twice: give only its net change`);
    this.inputs.set(node, { node, change: this.changes.push(change) - 1, op: change.op });
    return this;
  }

  private nodeOf(atom: Atom): number {
    const name = nameOf(atom);
    const node = this.nodes.get(name) ?? this.edges.push([]) - 1;
    this.nodes.set(name, node);
    return node;
  }
}

/** Equal for equal atoms, and fit for a message. */
function nameOf(atom: Atom): string {
  if (typeof atom === "string") return JSON.stringify(atom);
  if (typeof atom?.relation !== "string" || !Array.isArray(atom.values))
    throw new ProtocolError(`an atom is a string or { relation, values }, not ${inspect(atom)}`);
  return `${atom.relation}(${atom.values.map(spell)})`;
}

function spell(value: Value): string {
  if (Array.isArray(value)) return `[${value.map(spell)}]`;
  if (typeof value === "object" && value !== null) return `$${value.branch}(${value.fields.map(spell)})`;
  return typeof value === "string" ? JSON.stringify(value) : String(value);
}
