import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError } from "@backout/core";

const NUMBERS_IN_MEMORY = 1 << 16;

/** A list of numbers that is read once it is whole. All but its end waits in a temporary file that has no name. */
export class Spool {
  private readonly block: Float64Array;
  private filled = 0;
  private descriptor: number | undefined;
  private blocks = 0;

  constructor(inMemory: number = NUMBERS_IN_MEMORY) {
    this.block = new Float64Array(inMemory);
  }

  push(number: number): void {
    if (this.filled === this.block.length) this.spill();
    this.block[this.filled++] = number;
  }

  *[Symbol.iterator](): Generator<number> {
    for (let at = 0; at < this.blocks; at++) {
      const block = new Float64Array(this.block.length);
      readSync(this.descriptor as number, block, 0, block.byteLength, at * block.byteLength);
      yield* block;
    }
    yield* this.block.subarray(0, this.filled);
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
  }

  private spill(): void {
    try {
      if (this.descriptor === undefined) {
        const folder = mkdtempSync(join(tmpdir(), "backout-"));
        this.descriptor = openSync(join(folder, "spool"), "w+");
        rmSync(folder, { recursive: true });
      }
      writeFileSync(this.descriptor, this.block);
    } catch (error) {
      throw new InputError({
        message: `cannot write a temporary file in ${tmpdir()}: ${error instanceof Error ? error.message : error}`,
        mend: "Set TMPDIR to a folder that has room.",
      });
    }
    [this.blocks, this.filled] = [this.blocks + 1, 0];
  }
}
