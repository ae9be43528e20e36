import type { PrimitiveType, Program, RelationDeclaration, RelationId } from "@backout/datalog/model";
import { type Message, message, type StoreHandle } from "@backout/protocol";

/** The lines that a scan takes apart itself: primitive values, one per attribute, between single bytes. */
export interface LineLayout {
  readonly delimiter: number;
  readonly types: readonly PrimitiveType[];
  readonly wordSize?: 64;
}

/** Asks a worker to scan these fact files in order. */
export interface ScanRequest {
  readonly files: readonly { readonly path: string; readonly layout?: LineLayout }[];
  readonly encoding?: string;
}

/** What a scan found in some whole lines of a file. */
export interface ChunkSummary {
  /** In bytes. */
  readonly length: number;
  readonly isUtf8: boolean;
  readonly rows: number;
  readonly spans: number;
  /** For each line that was not taken apart: the rows and the spans before it, and where it starts and ends. */
  readonly irregular: Int32Array;
  /** For each number of 64 bits that only a store can give an int32: its cell, and its upper and lower half. */
  readonly wide: Int32Array;
}

export type ReadFailureKind = "line" | "file" | "encoding";

/** A chunk's bytes, spans and cells travel beside it. */
export type ScanReport =
  | { readonly kind: "chunk"; readonly summary: ChunkSummary }
  | { readonly kind: "end" }
  | { readonly kind: "failure"; readonly failure: ReadFailureKind; readonly reason: string };

/** How the fields of a line are set apart and ordered. */
export interface Dialect {
  readonly delimiter: string;
  readonly rfc4180: boolean;
  readonly columns: readonly number[] | undefined;
}

/** Asks a worker to print every second block of some rows. The rows, then the store's buffers, travel beside it. */
export interface PrintRequest {
  /** Only its types are read. */
  readonly program: Program;
  readonly declaration: RelationDeclaration;
  readonly store: StoreHandle;
  readonly relation: RelationId;
  readonly dialect: Dialect;
  readonly quotesInRecords: boolean;
  readonly rowsPerBlock: number;
}

/** One block, whose bytes travel beside it. */
export interface Printed {
  readonly length: number;
  /** The first symbol in it that will not read back. */
  readonly lost: number | undefined;
}

export const printRequestMessage: Message<PrintRequest> = message("print-request");
export const printedMessage: Message<Printed> = message("printed");
export const scanRequestMessage: Message<ScanRequest> = message("scan-request");
export const scanReportMessage: Message<ScanReport> = message("scan-report");
