/** Once so small a share of the rows has nodes, most pages of an array by row would be written anyway. */
const DENSE_SHARE = 1 / 64;
const FIRST_PAIRS = 16;

/**
 * The nodes of one relation's rows. A graph often has a few hundred rows out of millions, and each would fault in a page of an array
 * by row. So they start in a linear-probing table of pairs `[row, node plus 1]`.
 */
export class RowNodes {
  private cells = new Int32Array(2 * FIRST_PAIRS);
  private isDense = false;
  private count = 0;

  constructor(private readonly rows: number) {}

  /** -1 if the row has none. */
  get(row: number): number {
    return this.cells[this.isDense ? row : this.placeOf(row) + 1] - 1;
  }

  /** For a row that has none. */
  set(row: number, node: number): void {
    if (!this.isDense && 4 * ++this.count > this.cells.length) this.grow();
    this.put(row, node + 1);
  }

  private put(row: number, entry: number): void {
    if (this.isDense) this.cells[row] = entry;
    else {
      const at = this.placeOf(row);
      this.cells[at] = row;
      this.cells[at + 1] = entry;
    }
  }

  private placeOf(row: number): number {
    const { cells } = this;
    const mask = cells.length - 2;
    let at = (Math.imul(row, 0x9e3779b1) >>> Math.clz32(mask)) & mask;
    while (cells[at + 1] !== 0 && cells[at] !== row) at = (at + 2) & mask;
    return at;
  }

  private grow(): void {
    const old = this.cells;
    this.isDense = this.count > DENSE_SHARE * this.rows;
    this.cells = new Int32Array(this.isDense ? this.rows : 4 * old.length);
    for (let at = 0; at < old.length; at += 2) if (old[at + 1] !== 0) this.put(old[at], old[at + 1]);
  }
}
