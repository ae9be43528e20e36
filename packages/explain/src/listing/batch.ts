import type { NodeId } from "@backout/protocol";
import { type Odometer, type PackedPart, packPart, type Reading, unpackPart } from "@backout/provenance/internal";
import { IntList } from "@backout/store";
import { growInts } from "@backout/store/internal";
import { cutStep, type Orchard, type StepKey } from "./steps.js";

/** A batch ends once it has so many subproofs, and some times those of its first proof, which every batch shows anew. */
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

/** Asks for the first trees of a part. */
export interface Order {
  readonly part: PackedPart;
  readonly most: number;
  /** Whether what is left of the part is to be made two. */
  readonly splits: boolean;
}

export interface Listed {
  readonly batch: Batch;
  /** Disjoint parts, none of them empty, with the trees that are left. */
  readonly rest: readonly PackedPart[];
}

/**
 * The result depends on the order alone, and not on what this odometer has listed before. Its subproofs lie in `sheet`,
 * which is shared memory, or in a larger one.
 */
export function listBatch(
  orchard: Orchard,
  odometer: Odometer,
  { part, most, splits }: Order,
  sheet: Int32Array,
): Listed {
  const draft = new BatchDraft(orchard);
  const mostWork = odometer.work + MOST_WORK;
  const first = unpackPart(odometer, part);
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
  return { batch: draft.finish(sheet), rest: rest.map((it) => packPart(odometer, it)) };
}

class BatchDraft {
  readonly roots: number[] = [];
  size = 0;
  private readonly name = Symbol();
  private readonly subproofs = new IntList();
  private readonly steps = new Map<StepKey, number>();
  private readonly heads: NodeId[] = [];
  /** The subtrees that wait for a place, and where in `subproofs` that of each is wanted. */
  private readonly trees: Reading[] = [];
  private readonly wanted: number[] = [];

  constructor(private readonly orchard: Orchard) {}

  add(root: Reading): void {
    this.roots.push(this.placeOf(root));
    while (this.trees.length > 0) {
      const at = this.wanted.pop() as number;
      const place = this.placeOf(this.trees.pop() as Reading);
      this.subproofs.items[at] = place;
    }
  }

  finish(sheet: Int32Array): Batch {
    const { steps, heads, subproofs, roots } = this;
    const { length } = subproofs;
    const room = sheet.length < length ? growInts(sheet, 2 * length) : sheet;
    room.set(subproofs.view());
    return { keys: [...steps.keys()], heads, subproofs: room.subarray(0, length), roots: Int32Array.from(roots) };
  }

  private placeOf(tree: Reading): number {
    if (tree.numberedBy === this.name) return tree.number;
    const { subproofs, trees, wanted } = this;
    tree.numberedBy = this.name;
    tree.number = subproofs.length;
    this.size++;
    subproofs.push(this.stepFor(cutStep(this.orchard, tree, trees), tree.node));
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
