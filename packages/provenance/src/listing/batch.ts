import type { NodeId } from "@backout/protocol";
import { IntList } from "@backout/store/memory";
import type { Cursor, Odometer } from "./odometer.js";
import { type PackedRange, packRange, unpackRange } from "./ranges.js";
import { cutStep, type StepGraph, type StepKey } from "./steps.js";

/** A batch ends once it has so many subproofs, and so many times those of its first proof, which shares none with an earlier batch. */
const SUBPROOFS = 8192;
const TIMES_THE_FIRST = 8;
/** Or once the odometer has done so much. */
const MOST_WORK = 4_000_000;

/** Some proofs, in which equal subproofs are mostly there once. */
export interface Batch {
  /** The steps that occur, and the top node of each. */
  readonly keys: readonly StepKey[];
  readonly heads: readonly NodeId[];
  /** A subproof is known by its place here. It is an index into `keys`, and then the subproof in each hole. */
  readonly subproofs: Int32Array;
  readonly roots: Int32Array;
}

/** Asks for the first trees of a range. */
export interface BatchRequest {
  readonly range: PackedRange;
  readonly most: number;
  /** Whether what is left of the range is to be made two. */
  readonly splits: boolean;
}

export interface Listed {
  readonly batch: Batch;
  /** Disjoint ranges, none of them empty, with the trees that are left. */
  readonly rest: readonly PackedRange[];
}

/** The result depends on the request alone, and not on what this odometer has listed before. */
export function listBatch(graph: StepGraph, odometer: Odometer, { range, most, splits }: BatchRequest): Listed {
  const draft = new BatchDraft(graph);
  const mostWork = odometer.work + MOST_WORK;
  const first = unpackRange(odometer, range);
  draft.add(first);
  const fullSize = Math.max(SUBPROOFS, TIMES_THE_FIRST * draft.size);
  let tree = odometer.after(first);
  for (
    ;
    tree && draft.roots.length < most && draft.size < fullSize && odometer.work < mostWork;
    tree = odometer.after(tree)
  )
    draft.add(tree);
  const rest = tree ? ((splits && draft.roots.length < most ? odometer.split(tree) : undefined) ?? [tree]) : [];
  return { batch: draft.finish(), rest: rest.map((it) => packRange(odometer, it)) };
}

class BatchDraft {
  readonly roots: number[] = [];
  size = 0;
  private readonly name = Symbol();
  private readonly subproofs = new IntList();
  private readonly steps = new Map<StepKey, number>();
  private readonly heads: NodeId[] = [];
  /** The subtrees that wait for a place, and where in `subproofs` that of each is wanted. */
  private readonly trees: Cursor[] = [];
  private readonly wanted: number[] = [];

  constructor(private readonly graph: StepGraph) {}

  add(root: Cursor): void {
    this.roots.push(this.placeOf(root));
    while (this.trees.length > 0) {
      const at = this.wanted.pop() as number;
      const place = this.placeOf(this.trees.pop() as Cursor);
      this.subproofs.items[at] = place;
    }
  }

  finish(): Batch {
    const { steps, heads, subproofs, roots } = this;
    return { keys: [...steps.keys()], heads, subproofs: subproofs.view(), roots: Int32Array.from(roots) };
  }

  private placeOf(tree: Cursor): number {
    if (tree.numberedBy === this.name) return tree.number;
    const { subproofs, trees, wanted } = this;
    tree.numberedBy = this.name;
    tree.number = subproofs.length;
    this.size++;
    subproofs.push(this.stepFor(cutStep(this.graph, tree, trees), tree.node));
    while (wanted.length < trees.length) {
      wanted.push(subproofs.length);
      subproofs.push(0);
    }
    return tree.number;
  }

  private stepFor(key: StepKey, head: NodeId): number {
    const known = this.steps.get(key);
    if (known !== undefined) return known;
    this.steps.set(key, this.heads.length);
    return this.heads.push(head) - 1;
  }
}
