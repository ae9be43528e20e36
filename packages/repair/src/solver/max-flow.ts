import { IntList } from "@backout/store/memory";
import type { Clock } from "../clock.js";

export const SOURCE = 0;
export const SINK = 1;

/** A flow network. Arc `a ^ 1` is the reverse of arc `a`. */
export class Network {
  private readonly heads = new IntList();
  private readonly room: number[] = [];

  constructor(private points: number) {}

  addPoint(): number {
    return this.points++;
  }

  addArc(tail: number, head: number, capacity: number): void {
    this.heads.push(head);
    this.heads.push(tail);
    this.room.push(capacity, 0);
  }

  /** The greatest flow by Dinic's method, and per point, whether it lies on the source's side of a least cut. */
  async leastCut(clock: Clock): Promise<{ flow: number; isNear(point: number): boolean }> {
    const { points, room } = this;
    const heads = this.heads.view();
    const first = new Int32Array(points).fill(-1);
    const next = new Int32Array(heads.length);
    for (let arc = 0; arc < heads.length; arc++) {
      next[arc] = first[heads[arc ^ 1]];
      first[heads[arc ^ 1]] = arc;
    }
    const [depth, list] = [new Int32Array(points), new Int32Array(points)];

    const measure = (): boolean => {
      depth.fill(0);
      depth[SOURCE] = 1;
      list[0] = SOURCE;
      for (let at = 0, end = 1; at < end && depth[SINK] === 0; at++) {
        for (let arc = first[list[at]]; arc >= 0; arc = next[arc]) {
          if (room[arc] === 0 || depth[heads[arc]] !== 0) continue;
          depth[heads[arc]] = depth[list[at]] + 1;
          list[end++] = heads[arc];
        }
      }
      return depth[SINK] !== 0;
    };
    /** Fills one shortest path, and gives what it took: 0 if there is none. */
    const augment = (current: Int32Array): number => {
      let length = 0;
      for (let point = SOURCE; point !== SINK; ) {
        let arc = current[point];
        while (arc >= 0 && (room[arc] === 0 || depth[heads[arc]] !== depth[point] + 1)) arc = next[arc];
        current[point] = arc;
        if (arc >= 0) {
          list[length++] = arc;
          point = heads[arc];
        } else if (length === 0) return 0;
        else {
          depth[point] = 0;
          point = heads[list[--length] ^ 1];
        }
      }
      let least = Number.POSITIVE_INFINITY;
      for (let at = 0; at < length; at++) least = Math.min(least, room[list[at]]);
      for (let at = 0; at < length; at++) {
        room[list[at]] -= least;
        room[list[at] ^ 1] += least;
      }
      return least;
    };

    let flow = 0;
    while (Number.isFinite(flow) && measure()) {
      const [current, length] = [first.slice(), depth[SINK]];
      if (clock.isDueAfter(heads.length)) await clock.tick();
      for (let more = 1; more > 0 && Number.isFinite(flow); flow += more) {
        more = augment(current);
        if (clock.isDueAfter(length)) await clock.tick();
      }
    }
    return { flow, isNear: (point) => depth[point] !== 0 };
  }
}
