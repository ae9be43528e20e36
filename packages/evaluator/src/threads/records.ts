import { Relation } from "@backout/store";
import type { WireReader, WireWriter } from "@backout/store/bulk";
import { IntList } from "@backout/store/memory";
import type { Board } from "./board.js";

/** What does not fit on the board: a buffer, or a kernel's code. Each is sent to every worker once, and then named by a number. */
export interface Attachments {
  numberOf(attachment: object): number;
  attachment(number: number): object;
}

/** Writes a task's record, or a part's reply. One is written at a time. */
export class Writer implements WireWriter {
  private readonly list = new IntList();
  private readonly relations = new WeakMap<Relation, number>();
  private relationCount = 0;

  constructor(
    private readonly board: Board,
    private readonly attachments: Attachments,
  ) {}

  int(value: number): void {
    this.list.push(value);
  }

  /** A copy of the values. */
  values(values: ArrayLike<number>): void {
    this.list.push(values.length);
    this.list.pushAll(values);
  }

  array(array: Int32Array | Uint8Array): void {
    this.attachment(array.buffer);
    this.list.push(array.length);
  }

  attachment(attachment: object): void {
    this.list.push(this.attachments.numberOf(attachment));
  }

  relation(relation: Relation): void {
    this.list.push(this.numberOf(relation));
    this.list.push(relation.arity);
    relation.publish(this);
  }

  /** The place of the relation's replica, in every thread's list of them. */
  numberOf(relation: Relation): number {
    let number = this.relations.get(relation);
    if (number === undefined) {
      number = this.relationCount++;
      this.relations.set(relation, number);
    }
    return number;
  }

  /** Puts what was written on the board, and gives its place; 0 if it is nothing. */
  close(): number {
    const at = this.list.length === 0 ? 0 : this.board.put(this.list.view());
    this.list.length = 0;
    return at;
  }
}

export class Reader implements WireReader {
  constructor(
    private readonly board: Int32Array,
    private readonly attachments: Attachments,
    private readonly replicas: Relation[],
    /** Where the next value is. */
    public place: number,
  ) {}

  /** A reader of another record. */
  at(place: number): Reader {
    return new Reader(this.board, this.attachments, this.replicas, place);
  }

  int(): number {
    return this.board[this.place++];
  }

  /** A view of the board. */
  values(): Int32Array {
    const length = this.int();
    this.place += length;
    return this.board.subarray(this.place - length, this.place);
  }

  ints(known?: Int32Array): Int32Array {
    const buffer = this.attachment<SharedArrayBuffer>();
    const length = this.int();
    return known?.length === length && known.buffer === buffer ? known : new Int32Array(buffer, 0, length);
  }

  bytes(known?: Uint8Array): Uint8Array {
    const buffer = this.attachment<SharedArrayBuffer>();
    // A table of strings can have over 2^31 bytes.
    const length = this.int() >>> 0;
    return known?.length === length && known.buffer === buffer ? known : new Uint8Array(buffer, 0, length);
  }

  attachment<Attachment>(): Attachment {
    return this.attachments.attachment(this.int()) as Attachment;
  }

  /** This thread's replica of it, brought up to date. */
  relation(): Relation {
    const number = this.int();
    const arity = this.int();
    this.replicas[number] ??= new Relation(arity);
    this.replicas[number].follow(this);
    return this.replicas[number];
  }
}
