import { availableParallelism } from "node:os";
import { hasRoomForWorker } from "@backout/pool";

export interface Progress {
  readonly bytes: number;
  /** When writing, an estimate. */
  readonly totalBytes: number;
  readonly file: string;
}

export interface WorkOptions {
  /** With 1, all work is done on the calling thread. The default is the number of cores. */
  readonly threads?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

const MILLISECONDS_BETWEEN_TURNS = 20;

export function hasSecondThread({ threads = availableParallelism() }: WorkOptions): boolean {
  return threads > 1 && hasRoomForWorker();
}

/** Reports progress, and gives the event loop a turn now and then, without which no abort or Ctrl-C would arrive. */
export class Pace {
  private bytes = 0;
  private lastTurn = performance.now();

  constructor(
    private readonly options: WorkOptions,
    private readonly totalBytes: number,
  ) {
    options.signal?.throwIfAborted();
  }

  async advance(bytes: number, file: string): Promise<void> {
    this.bytes += bytes;
    this.options.onProgress?.({ bytes: this.bytes, totalBytes: Math.max(this.bytes, this.totalBytes), file });
    if (performance.now() - this.lastTurn > MILLISECONDS_BETWEEN_TURNS) {
      await new Promise(setImmediate);
      this.lastTurn = performance.now();
    }
    this.options.signal?.throwIfAborted();
  }
}
