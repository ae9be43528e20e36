import { type Pool, withWatchdog } from "@backout/pool";
import { type Component, keyOf, type Product, type Subproblem } from "./component.js";
import type { CountTask } from "./count-worker.js";
import { Counter, type ProofCount } from "./counter.js";

const SCRIPT = new URL("./count-worker.js", import.meta.url);
const SUBPROBLEMS_PER_WORKER = 16;
const MOST_SPLITS = 200;
const MOST_BYTES_OF_SUBPROBLEMS = 64 * 2 ** 20;

/** A subproblem with its count, or with the branches that it was split into. */
interface Branch {
  readonly subproblem?: Subproblem;
  result?: ProofCount;
  products?: readonly Product[];
  premises?: Map<number, Branch>;
}

/** Splits a subproblem into disjoint ones and has the workers count those. `goesOn` may throw, which stops them too. */
export async function countOnWorkers(
  component: Component,
  subproblem: Subproblem,
  pool: Pool,
  goesOn: () => boolean,
): Promise<ProofCount> {
  const workers = pool.start();
  if (workers === 0) return new Counter(component).count(subproblem, goesOn);
  const root: Branch = { subproblem };
  const open = splitUp(
    component,
    root,
    Math.min(SUBPROBLEMS_PER_WORKER * workers, MOST_BYTES_OF_SUBPROBLEMS / component.size),
    goesOn,
  );
  const [subproblems, next] = [
    open.map((branch) => branch.subproblem as Subproblem),
    new Int32Array(new SharedArrayBuffer(4)),
  ];
  const replies = await withWatchdog(goesOn, ({ stop }) => {
    const task: CountTask = { graph: component.graph, subproblems, next, stop };
    return Promise.all(Array.from({ length: workers }, () => pool.run<[number, ProofCount][]>(SCRIPT, task)));
  });
  for (const [at, result] of replies.flat()) open[at].result = result;
  return total(root);
}

/** Breadth first, until about so many branches are open. Gives those. */
function splitUp(component: Component, root: Branch, wanted: number, goesOn: () => boolean): Branch[] {
  const open = [root];
  const byName = new Map<string, Branch>();
  for (let splits = 0; open.length > 0 && open.length < wanted && splits < MOST_SPLITS; splits++) {
    const { products, allowed } = component.split(open[0].subproblem as Subproblem);
    const nodes = new Set(products.flatMap(({ premises }) => premises));
    if (nodes.size * component.size > MOST_BYTES_OF_SUBPROBLEMS) break;
    const branch = Object.assign(open.shift() as Branch, { products, premises: new Map<number, Branch>() });
    for (const node of nodes) {
      const subproblem = goesOn() ? component.narrow(node, allowed) : undefined;
      if (typeof subproblem !== "object") {
        branch.premises.set(node, subproblem === undefined ? {} : { result: { count: subproblem, isPartial: false } });
        continue;
      }
      const name = keyOf(subproblem);
      if (!byName.has(name)) byName.set(name, open[open.push({ subproblem }) - 1]);
      branch.premises.set(node, byName.get(name) as Branch);
    }
  }
  return open;
}

/** A branch that nobody has counted has one proof at least. */
function total(branch: Branch): ProofCount {
  const { products, premises } = branch;
  if (branch.result || !products || !premises) return branch.result ?? { count: 1n, isPartial: true };
  const countOf = (node: number): bigint => total(premises.get(node) as Branch).count;
  branch.result = {
    count: products.reduce(
      (sum, it) => sum + it.premises.reduce((sofar, node) => sofar * countOf(node), it.weight),
      0n,
    ),
    isPartial: [...premises.values()].some((premise) => total(premise).isPartial),
  };
  return branch.result;
}
