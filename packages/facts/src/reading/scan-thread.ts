import { Producer } from "@backout/pool";
import { type ScanRequest, scanReportMessage, scanRequestMessage } from "../worker-messages.js";
import { ReadFailure } from "./blocks.js";
import { ChunkMemory } from "./chunks.js";
import type { Chunk } from "./scan.js";

/** A worker that scans files in order, some chunks ahead of their reader. */
export class ScanThread extends Producer {
  constructor(request: ScanRequest) {
    const letter = { message: scanRequestMessage.encode(request), buffers: [] };
    super("reads the facts", new URL("./scan-worker.js", import.meta.url), letter);
  }

  /** The chunks of the next file of the request. */
  async *nextFile(): AsyncGenerator<Chunk> {
    for (;;) {
      const { message, buffers } = await this.next();
      const report = scanReportMessage.decode(message);
      if (report.kind === "end") return;
      if (report.kind === "failure") throw new ReadFailure(report.failure, report.reason);
      yield { memory: new ChunkMemory(buffers), summary: report.summary };
      this.giveBack();
    }
  }
}
