import { ByteTable } from "./byte-table.js";

/** The words from this one up to 2^31 are their own int32s. The int32s below it name the others. */
const LEAST_SMALL = -(2 ** 30);
const FIRST_WIDE = -(2 ** 31);

/**
 * Gives each word of 64 bits one int32, so that relations hold int32s and equality compares them, at either word size.
 * Small words stay as they are, and wide ones are interned. The table's 4 GiB hold fewer than there are names for.
 */
export class WordTable extends ByteTable {
  private readonly scratch = new DataView(new ArrayBuffer(8));

  /** The halves are int32s. */
  of(high: number, low: number): number {
    if (high === low >> 31 && low >= LEAST_SMALL) return low;
    this.scratch.setInt32(0, low, true);
    this.scratch.setInt32(4, high, true);
    return (FIRST_WIDE + this.internBytes(this.scratch, 0, 8)) | 0;
  }

  high(bits: number): number {
    return bits >= LEAST_SMALL ? bits >> 31 : this.half(bits - FIRST_WIDE, 4);
  }

  low(bits: number): number {
    return bits >= LEAST_SMALL ? bits : this.half(bits - FIRST_WIDE, 0);
  }

  private half(id: number, offset: number): number {
    if (id < this.size) return this.view.getInt32(8 * id + offset, true);
    return this.viewOf(id).getInt32(this.startOf(id) + offset, true);
  }
}
