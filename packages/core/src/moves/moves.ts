import type { Side } from "@backout/protocol";

/** What a change of the source has done to the files and lines that tuples may name. */
export interface Moves {
  /** The files that both states have, and not alike: once for each way to write the path. */
  readonly files: readonly MovedFile[];
  /** Whether a symbol names a file of either state. */
  isPath(symbol: string): boolean;
  /** The facts were made from these very files. Tracked ones may lag behind them. */
  readonly areFactsFresh: boolean;
}

export interface MovedFile extends Readonly<Record<Side, string>> {
  lines(): Promise<LineOrigins>;
}

/** Lines count from 1. */
export type LineOrigins = (side: Side, line: number) => LineOrigin;

/** A line of the state before. With an offset, it stands for the hunk that starts there, and tells a line of that. */
export interface LineOrigin {
  readonly line: number;
  readonly offset?: number;
}
