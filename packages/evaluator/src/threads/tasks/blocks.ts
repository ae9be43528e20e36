import type { Relation } from "@backout/store";
import { Frame } from "../../compile/frame.js";
import type { Kernel } from "../../join/kernel.js";
import { KeyBlock } from "../../join/key-block.js";
import type { Shared } from "../../join/shared.js";
import type { Reader } from "../records.js";
import type { Poster, Task, TaskContext } from "../task.js";
import { followKernel, publishKernel, runnerOf } from "./joining.js";

/** Shared by the parts: how many blocks have their rows, the relation's size with those, and whether some block has been handed back. */
const [PLACED, SIZE, HAS_FAILED] = [0, 1, 2];
/** Past this, a block's counts would not fit an int32. */
const MOST_WORK = 1 << 27;
/** A block that waits longer for its turn is handed back. Only the event loop can tell that a worker has died. */
const MOST_MILLISECONDS_WAITED = 2000;
const SPINS = 20_000;

export interface BlockCounts {
  readonly rows: number;
  readonly rounds: number;
  readonly work: number;
}

const blocks = new WeakMap<TaskContext, KeyBlock[]>();

/**
 * Posts a part for each block of keys. Each writes its rows into the relation itself, after those of the block before it. Once the team
 * has drained, the function that this gives takes in the first blocks, up to one that was handed back.
 */
export function postBlocks(
  team: Poster,
  shared: Shared,
  kernels: readonly Kernel[],
  relation: Relation,
  { driver, picks }: Frame,
  bounds: readonly number[],
  rank: number,
): () => BlockCounts[] {
  const { ints } = team.board;
  const turn = team.board.put(Int32Array.of(0, relation.size, 0));
  const replies = team.post("deriveBlocks", bounds.length - 1, (record) => {
    record.int(kernels.length);
    for (const kernel of kernels) publishKernel(record, team, kernel);
    shared.store.publishValues(record);
    for (const own of [relation, driver as Relation]) record.relation(own);
    record.values(picks.subarray(bounds[0], bounds[bounds.length - 1]));
    record.values(bounds.map((bound) => bound - bounds[0]));
    for (const value of [rank, turn]) record.int(value);
  });
  return () => {
    relation.size = ints[turn + SIZE];
    return Array.from({ length: ints[turn + PLACED] }, (_, part) => {
      const reply = replies(part) as Reader;
      for (const { counts } of kernels) for (const [at, count] of reply.values().entries()) counts[at] += count;
      return { rows: reply.int(), rounds: reply.int(), work: reply.int() };
    });
  };
}

export const deriveBlocks: Task = (record, context) => {
  const { ints } = context.board;
  const [runner, frame] = [runnerOf(context), new Frame()];
  const kernels = Array.from({ length: record.int() }, () => followKernel(record, runner, context));
  context.replica.followValues(record);
  const [relation, driver, picks, bounds] = [record.relation(), record.relation(), record.values(), record.values()];
  const [rank, turn] = [record.int(), record.int()];
  const own = blocks.get(context) ?? [];
  own[relation.arity] ??= new KeyBlock(relation.arity, (work) => runner.tick(work));
  const block = own[relation.arity];
  blocks.set(context, own);
  const derive = (): void => {
    for (let join = 0; ; ) {
      const driving = frame.to - frame.from;
      kernels[join].run(frame);
      runner.tick(driving);
      join = block.next(frame);
      if (join === 0) return;
    }
  };
  return (part, reply) => {
    if (ints[turn + HAS_FAILED] !== 0) return;
    [frame.driver, frame.picks, frame.from, frame.to] = [driver, picks, bounds[part], bounds[part + 1]];
    for (const { counts } of kernels) counts.fill(0);
    block.begin(frame, kernels.length, rank);
    const isDue =
      runner.attempt(MOST_WORK, derive) &&
      !relation.wouldSpreadBy(block.rows, block.firstNew) &&
      awaitTurn(ints, turn, part);
    const [first, count] = [ints[turn + SIZE], block.rows.size - block.firstNew];
    const isPlaced = isDue && first + count < relation.state.length;
    if (isPlaced) ints[turn + SIZE] = first + count;
    Atomics.add(ints, turn + (isPlaced ? PLACED : HAS_FAILED), 1);
    Atomics.notify(ints, turn + PLACED);
    if (!isPlaced) return;
    relation.writeRows(first, block.rows, block.firstNew, block.rows.size);
    for (const { counts } of kernels) reply.values(counts);
    for (const value of [block.rows.size, block.rounds, runner.work]) reply.int(value);
  };
};

function awaitTurn(ints: Int32Array, turn: number, part: number): boolean {
  for (let spins = 0; spins < SPINS + MOST_MILLISECONDS_WAITED; spins++) {
    const placed = Atomics.load(ints, turn + PLACED);
    if (placed === part) return true;
    if (Atomics.load(ints, turn + HAS_FAILED) !== 0) break;
    if (spins >= SPINS) Atomics.wait(ints, turn + PLACED, placed, 1);
  }
  return false;
}
