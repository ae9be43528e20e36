import { type Pool, withLookout } from "@backout/pool/internal";
import type { CountTask } from "./count-worker.js";
import { type Knot, nameOf, type Product, type Share } from "./knot.js";
import { type ProofCount, Tally } from "./tally.js";

const SCRIPT = new URL("./count-worker.js", import.meta.url);
const SHARES_PER_WORKER = 16;
const MOST_SPLITS = 200;
const MOST_BYTES_OF_SHARES = 64 * 2 ** 20;

/** A share with its count, or with the parts that it was split into. */
interface Part {
  readonly share?: Share;
  result?: ProofCount;
  products?: readonly Product[];
  premises?: Map<number, Part>;
}

/** Splits a share into disjoint ones and has the workers count those. `goesOn` may throw, which stops them too. */
export async function shareOut(knot: Knot, share: Share, pool: Pool, goesOn: () => boolean): Promise<ProofCount> {
  const workers = pool.start();
  if (workers === 0) return new Tally(knot).count(share, goesOn);
  const root: Part = { share };
  const open = splitUp(knot, root, Math.min(SHARES_PER_WORKER * workers, MOST_BYTES_OF_SHARES / knot.size), goesOn);
  const [shares, next] = [open.map((part) => part.share as Share), new Int32Array(new SharedArrayBuffer(4))];
  const replies = await withLookout(goesOn, ({ stop }) => {
    const task: CountTask = { graph: knot.graph, shares, next, stop };
    return Promise.all(Array.from({ length: workers }, () => pool.run<[number, ProofCount][]>(SCRIPT, task)));
  });
  for (const [at, result] of replies.flat()) open[at].result = result;
  return total(root);
}

/** Breadth first, until about so many parts are open. Gives those. */
function splitUp(knot: Knot, root: Part, wanted: number, goesOn: () => boolean): Part[] {
  const open = [root];
  const byName = new Map<string, Part>();
  for (let splits = 0; open.length > 0 && open.length < wanted && splits < MOST_SPLITS; splits++) {
    const { products, allowed } = knot.split(open[0].share as Share);
    const nodes = new Set(products.flatMap(({ premises }) => premises));
    if (nodes.size * knot.size > MOST_BYTES_OF_SHARES) break;
    const part = Object.assign(open.shift() as Part, { products, premises: new Map<number, Part>() });
    for (const node of nodes) {
      const share = goesOn() ? knot.narrow(node, allowed) : undefined;
      if (typeof share !== "object") {
        part.premises.set(node, share === undefined ? {} : { result: { count: share, isPartial: false } });
        continue;
      }
      const name = nameOf(share);
      if (!byName.has(name)) byName.set(name, open[open.push({ share }) - 1]);
      part.premises.set(node, byName.get(name) as Part);
    }
  }
  return open;
}

/** A part that nobody has counted has one proof at least. */
function total(part: Part): ProofCount {
  const { products, premises } = part;
  if (part.result || !products || !premises) return part.result ?? { count: 1n, isPartial: true };
  const countOf = (node: number): bigint => total(premises.get(node) as Part).count;
  part.result = {
    count: products.reduce(
      (sum, it) => sum + it.premises.reduce((sofar, node) => sofar * countOf(node), it.weight),
      0n,
    ),
    isPartial: [...premises.values()].some((premise) => total(premise).isPartial),
  };
  return part.result;
}
