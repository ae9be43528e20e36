import { Outbox, type ProducerTask } from "@backout/pool";
import { scanReportMessage, scanRequestMessage } from "../worker-messages.js";
import { ReadFailure } from "./blocks.js";
import { ChunkMemory } from "./chunks.js";
import { scanFile } from "./scan.js";

const CHUNKS_AHEAD = 4;

/** Reads and scans fact files, while the calling thread interns what it has scanned before. */
export default async function scanFiles(task: ProducerTask): Promise<void> {
  const outbox = new Outbox(
    task,
    Array.from({ length: CHUNKS_AHEAD }, () => new ChunkMemory()),
  );
  const { files, encoding } = scanRequestMessage.decode(task.request.message);

  try {
    for (const { path, layout } of files) {
      for await (const { memory, summary } of scanFile(path, layout, encoding, () => outbox.take())) {
        outbox.send(scanReportMessage.encode({ kind: "chunk", summary }), memory.buffers());
      }
      outbox.send(scanReportMessage.encode({ kind: "end" }));
    }
  } catch (error) {
    if (!(error instanceof ReadFailure)) throw error;
    outbox.send(scanReportMessage.encode({ kind: "failure", failure: error.kind, reason: error.message }));
  }
}
