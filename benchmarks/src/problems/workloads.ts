import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { withScratch } from "../scratch.js";
import { Random } from "./random.js";

type Row = readonly number[];

/** A textbook program whose answer is `out`, and its inputs for so many nodes. All values are numbers. */
interface Workload {
  readonly nodes: number;
  /** The relations that the rules derive, with their arities. */
  readonly derived: Readonly<Record<string, number>>;
  readonly rules: string;
  inputs(make: Maker): Record<string, Row[]>;
}

class Maker {
  constructor(
    readonly random: Random,
    readonly nodes: number,
  ) {}

  node(): number {
    return this.random.below(this.nodes);
  }

  /** So many for each node. */
  rows(share: number, row: () => Row): Row[] {
    return Array.from({ length: Math.ceil(share * this.nodes) }, row);
  }

  /** Between the nodes of one module. A module's ids are scattered, so that nothing can rely on their order. */
  edges(share: number, module: number, ...labels: number[]): Row[] {
    const modules = Math.ceil(this.nodes / module);
    return this.rows(share, () => {
      const own = this.random.below(modules);
      const ends = [0, 1].map(() => own + modules * this.random.below(module));
      return [...ends, ...labels.map((count) => this.random.below(count))];
    });
  }
}

export const WORKLOADS: Readonly<Record<string, Workload>> = {
  "transitive-closure": {
    nodes: 30_000,
    derived: { out: 2 },
    rules: "out(a, b) :- arc(a, b). out(a, c) :- arc(a, b), out(b, c).",
    inputs: (make) => ({ arc: make.edges(1.6, 600) }),
  },
  reachability: {
    nodes: 1_000_000,
    derived: { out: 1 },
    rules: "out(a) :- root(a). out(b) :- out(a), arc(a, b).",
    inputs: (make) => ({
      root: make.rows(1e-5, () => [make.node()]),
      arc: make.rows(2.5, () => [make.node(), make.node()]),
    }),
  },
  cousins: {
    nodes: 24_000,
    derived: { out: 2 },
    rules: "out(a, a) :- child(a, _). out(a, b) :- child(a, p), out(p, q), child(b, q).",
    inputs: (make) => ({ child: make.edges(1.4, 800) }),
  },
  "least-label": {
    nodes: 150_000,
    derived: { out: 2 },
    rules: "out(a, a) :- arc(a, _). out(b, l) :- out(a, l), (arc(a, b); arc(b, a)). out(a, l) <= out(a, k) :- k < l.",
    inputs: (make) => ({ arc: make.edges(0.8, 300) }),
  },
  distances: {
    nodes: 150_000,
    derived: { out: 2 },
    rules: "out(a, 0) :- root(a). out(b, d + n + 1) :- out(a, d), arc(a, b, n). out(a, d) <= out(a, e) :- e < d.",
    inputs: (make) => ({ root: make.rows(3e-5, () => [make.node()]), arc: make.edges(4, make.nodes, 50) }),
  },
  "points-to": {
    nodes: 100_000,
    derived: { out: 2, field: 3 },
    rules: `out(v, h) :- new(v, h). out(v, h) :- move(v, w), out(w, h).
field(g, f, h) :- put(v, w, f), out(v, g), out(w, h). out(v, h) :- get(v, w, f), out(w, g), field(g, f, h).`,
    inputs: (make) => ({
      new: make.edges(0.3, 200),
      move: make.edges(0.9, 200),
      put: make.edges(0.4, 200, 2),
      get: make.edges(0.4, 200, 2),
    }),
  },
  "matched-calls": {
    nodes: 30_000,
    derived: { out: 2 },
    rules:
      "out(a, b) :- step(a, b). out(a, d) :- call(a, b, s), out(b, c), back(c, d, s). out(a, c) :- out(a, b), out(b, c).",
    inputs: (make) => ({ step: make.edges(0.5, 200), call: make.edges(1, 200, 3), back: make.edges(1, 200, 3) }),
  },
  "three-cycles": {
    nodes: 50_000,
    derived: { out: 3 },
    rules: "out(a, b, c) :- arc(a, b), arc(b, c), arc(c, a), a < b, a < c.",
    inputs(make) {
      const popular = (): number => make.random.below(1 + make.random.below(1 + make.random.below(1 + make.node())));
      return { arc: make.rows(6, () => [popular(), popular()]) };
    },
  },
  roles: {
    nodes: 40_000,
    derived: { out: 2, has: 2 },
    rules:
      "has(u, r) :- assigned(u, r). has(u, s) :- has(u, r), implies(r, s). out(u, p) :- has(u, r), permits(r, p), !withdrawn(u, p).",
    inputs: (make) => ({
      assigned: make.rows(2, () => [make.node(), make.random.below(1000)]),
      implies: Array.from({ length: 999 }, (_, role) => [role + 1, make.random.below(role + 1)]),
      permits: Array.from({ length: 12_000 }, () => [make.random.below(1000), make.random.below(5000)]),
      withdrawn: make.rows(2, () => [make.node(), make.random.below(5000)]),
    }),
  },
};

/** Each gets a folder under its name, with its `program.dl` and a drawn update. */
export async function writeWorkloads(
  folder: string,
  { workloads, seed, scale }: { readonly workloads: readonly string[]; readonly seed: number; readonly scale: number },
): Promise<void> {
  const { drawProblem } = await import("./draw.js");
  for (const name of workloads) {
    const { nodes, derived, rules, inputs } = WORKLOADS[name];
    const facts = Object.entries(inputs(new Maker(new Random(seed), Math.ceil((nodes * scale) / 100))));
    const lines = [
      ...facts.map(([input, [first]]) => `${declaration(input, first.length)}\n.input ${input}`),
      ...Object.entries(derived).map(
        ([own, arity]) => declaration(own, arity) + (rules.includes("<=") ? " btree_delete" : ""),
      ),
    ];
    const text = `${[...lines, ".printsize out", rules].join("\n")}\n`;
    await withScratch(folder, async (scratch) => {
      const [analysis, out] = [join(scratch, "program.dl"), join(folder, name)];
      writeFileSync(analysis, text);
      for (const [input, rows] of facts)
        writeFileSync(join(scratch, `${input}.facts`), rows.map((row) => `${row.join("\t")}\n`).join(""));
      await drawProblem({ analysis, facts: scratch, out, seed, faultsIn: ["out"] });
      writeFileSync(join(out, "program.dl"), text);
    });
  }
}

function declaration(name: string, arity: number): string {
  return `.decl ${name}(${Array.from({ length: arity }, (_, at) => `x${at}: number`).join(", ")})`;
}
