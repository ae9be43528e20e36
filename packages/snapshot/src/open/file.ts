import { createHash } from "node:crypto";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { inflateRawSync } from "node:zlib";
import { InputError } from "@backout/datalog/model";
import { reasonOf } from "@backout/datalog/text";
import { Unpackr } from "msgpackr";
import { requireLittleEndian } from "../byte-order.js";
import { HEADER_AT, HEADER_DIGEST_AT, HEADER_LENGTH_AT, type Header, MAGIC, VERSION, VERSION_AT } from "../header.js";

export const SAVE_AGAIN = "Save it again with `backout snapshot`, or leave the snapshot out.";
/** An open snapshot whose header and length are right. It stays the same file if another is renamed over it. */
export class SnapshotFile {
  readonly header: Header;
  readonly size: number;
  readonly descriptor: number;
  /** Where each array starts, and where the last one ends. */
  readonly positions: number[];

  constructor(readonly path: string) {
    requireLittleEndian();
    this.descriptor = this.reading(() => openSync(path, "r"));
    try {
      this.size = fstatSync(this.descriptor).size;
      const { version, packed } = this.reading(() => this.readHeader());
      this.header = this.unpacked(version, packed);
      this.positions = [HEADER_AT + packed.length];
      for (const [array, { stored }] of this.header.arrays.entries())
        this.positions.push(this.positions[array] + stored);
      const size = this.positions[this.header.arrays.length];
      if (this.size < size) throw this.flaw(`is cut short: it has ${this.size} of its ${size} bytes`);
      if (this.size > size) throw this.flaw(`is damaged: it has ${this.size} bytes, and should have ${size}`);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }

  /** No checksum covers the version, but a header cannot be read as that of another. */
  private unpacked(version: number, packed: Buffer): Header {
    try {
      const plain = version === 1 ? packed : inflateRawSync(packed);
      const header = new Unpackr({ useRecords: false }).unpack(plain) as Header;
      if (Array.isArray(header.arrays) && (header.calls === undefined) === version < 3) return header;
    } catch {
      // It is told below.
    }
    throw this.flaw(`is damaged: its header is not one of format version ${version}`);
  }

  private readHeader(): { version: number; packed: Buffer } {
    const start = this.readNow(0, HEADER_AT);
    if (start.length === 0) throw this.flaw("is empty");
    if (!MAGIC.startsWith(start.toString("latin1", 0, MAGIC.length))) {
      const mend = "Name a file that `backout snapshot` wrote. If another tool has compressed it, unpack it first.";
      throw new InputError({ message: `${this.path} is not a snapshot`, mend });
    }
    if (start.length < HEADER_AT) throw this.flaw("is cut short: it ends before its header");
    const version = start.readUInt32LE(VERSION_AT);
    if (version > VERSION) {
      throw new InputError({
        message: `the snapshot ${this.path} has format version ${version}, and this release reads up to ${VERSION}`,
        mend: "Upgrade backout, or save the snapshot again with this release.",
      });
    }
    const length = start.readUInt32LE(HEADER_LENGTH_AT);
    if (HEADER_AT + length > this.size) throw this.flaw("is cut short or damaged: it ends within its header");
    const packed = this.readNow(HEADER_AT, length);
    if (version === 0 || !createHash("sha256").update(packed).digest().equals(start.subarray(HEADER_DIGEST_AT)))
      throw this.flaw("is damaged: its header does not match its checksum");
    return { version, packed };
  }

  private readNow(position: number, length: number): Buffer {
    const bytes = Buffer.alloc(length);
    return bytes.subarray(0, readSync(this.descriptor, bytes, 0, length, position));
  }

  /** Turns a failure of the system into an error for the user. */
  reading<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw this.unreadable(error);
    }
  }

  private unreadable(error: unknown): unknown {
    const reason = reasonOf(error);
    if (reason === undefined) return error;
    return new InputError({
      message: `cannot read the snapshot ${this.path}: ${reason}`,
      mend: "Name a file that `backout snapshot` wrote, or leave the snapshot out.",
    });
  }

  flaw(what: string): InputError {
    return new InputError({ message: `the snapshot ${this.path} ${what}`, mend: SAVE_AGAIN });
  }
}
