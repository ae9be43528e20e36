/** How the files of an input must change to hold a state's facts. All else in them is to stay as it is. */
import { basename } from "node:path";
import { InputError, type Program, type RelationId } from "@backout/datalog/model";
import { BATCH } from "@backout/store";
import { IntList } from "@backout/store/memory";
import { type ReadOptions, readSources } from "../reading/read-sources.js";
import { type Source, sourcesOfInput } from "../reading/source.js";
import { decodeTuple } from "../values/decode.js";
import { formatTuple } from "../values/format.js";
import { readableRows } from "./first-row.js";
import type { Table } from "./table.js";

/** The files of one end of an update, and the program that reads them. Beside a snapshot the folder may be unknown. */
export interface End {
  readonly program: Program;
  readonly folder: string | undefined;
}

/** One `.input` directive, as a file or a table to write. */
export interface FactFile extends Omit<Table, "rows"> {
  readonly endpoint: Source;
  readonly path: string;
}

/** The rows of a file, in its order. */
export interface Records {
  readonly source: Source;
  /** Their ids in the store, or -1. */
  readonly rows: Int32Array;
  /** The first and the last line of each. */
  readonly lines: Int32Array;
}

export interface Revision {
  readonly file: FactFile;
  /** The file to start from. */
  readonly base: Records | undefined;
  /** The files of the other end from which rows come back into this one. */
  readonly returning: readonly Records[];
  /** The rows to add that no file has. */
  readonly fresh: readonly number[];
  readonly isChanged: boolean;
  /** Whether the store lacks the input's facts. */
  readonly isUnread: boolean;
  /** How many facts all the input's files are to have. */
  readonly count: number;
  /** Each row's place in the files to write. Undefined unless `ord` depends on that order. */
  readonly ranks: Int32Array | undefined;
  isWanted(row: number): boolean;
  /** Whether a row comes back from that file. */
  returns(row: number, from: Source): boolean;
  /** For a row that is added with its other columns blank. Throws unless it is known to have had none. */
  requireNoLoss(row: number): void;
}

export interface Input {
  readonly id: RelationId;
  readonly files: readonly FactFile[];
  /** Undefined if the store lacks the facts, so that the files can only be copied. */
  readonly rows: Int32Array | undefined;
  readonly isOrdered: boolean;
  /** The end to start from, and the other. Facts from memory have none. */
  readonly ends: readonly End[];
}

type Options = Pick<ReadOptions, "encoding" | "signal" | "threads">;

const NO_ROWS = new Int32Array(0);

export async function revisionsOf({ id, files, rows, isOrdered, ends }: Input, options: Options): Promise<Revision[]> {
  const { relation } = files[0];
  const read = async (source: Source): Promise<Records> =>
    rows === undefined ? { source, rows: NO_ROWS, lines: NO_ROWS } : recordsOf(files[0], source, options);
  const [own = [], others = []] = ends.map((end) => filesAt(end, id));
  const bases: (Records | undefined)[] = [];
  for (const { endpoint } of files) {
    const source = own.find(({ directive }) => directive === endpoint.directive);
    bases.push(source && (await read(source)));
  }
  const ranks = new Int32Array(relation.size).fill(-1);
  const wanted = isOrdered && rows ? readableRows({ ...files[0], rows }, { onLoss: () => {} }).rows : (rows ?? NO_ROWS);
  for (let rank = 0; rank < wanted.length; rank++) ranks[wanted[rank]] = rank;
  const isWanted = (row: number): boolean => ranks[row] >= 0;
  const isHeld = new Uint8Array(relation.size);
  for (const base of bases) for (const row of base?.rows ?? []) isHeld[row] = 1;
  const missing = new Set(wanted.filter((row) => isHeld[row] === 0));

  const donors: Records[] = [];
  for (const source of missing.size > 0 ? others : []) donors.push(await read(source));
  const donorOf = new Map<number, Source>();
  for (const { source, rows } of donors) for (const row of rows) if (missing.delete(row)) donorOf.set(row, source);
  const givers = new Set(donorOf.values());
  const targetOf = ({ source }: Records): FactFile =>
    files.find((it) => it.endpoint.directive === source.directive) ?? files[0];
  const isShuffled =
    isOrdered &&
    !isInOrder(
      bases.flatMap((base) => base?.rows ?? []),
      ranks,
    );

  return files.map((file, at) => {
    const base = bases[at];
    const returning = donors.filter((donor) => givers.has(donor.source) && targetOf(donor) === file);
    const fresh = file === files.at(isOrdered && bases.some(Boolean) ? -1 : 0) ? [...missing] : [];
    return {
      file,
      base,
      returning,
      fresh,
      isChanged: isShuffled || returning.length + fresh.length > 0 || !(base?.rows.every(isWanted) ?? true),
      isUnread: rows === undefined,
      count: wanted.length,
      ranks: isOrdered ? ranks : undefined,
      isWanted,
      returns: (row, from) => donorOf.get(row) === from,
      requireNoLoss(row) {
        const fact = (): string =>
          formatTuple(
            file.declaration.name,
            decodeTuple(file.program, file.store, { relation: id, values: relation.tuple(row) }),
          );
        if (donorOf.has(row)) throw refusal(file, `the other columns of ${fact()} were laid out in another way`);
        if (ends.some(({ folder }) => folder === undefined))
          throw refusal(
            file,
            `a snapshot lacks the other columns of ${fact()}`,
            "Name the folder of its facts with -F.",
          );
      },
    };
  });
}

/** Whether each wanted row first occurs after those of lower rank. */
export function isInOrder(files: readonly Int32Array[], ranks: Int32Array): boolean {
  const isSeen = new Uint8Array(ranks.length);
  let last = -1;
  for (const rows of files) {
    for (const row of rows) {
      if (!(ranks[row] >= 0) || isSeen[row] === 1) continue;
      if (ranks[row] < last) return false;
      last = ranks[row];
      isSeen[row] = 1;
    }
  }
  return true;
}

/** Whether a new column stands where one that is gone stood. A row that comes back might then lose a value, or misplace it. */
export function mayBeRenamed(former: readonly string[], names: readonly string[]): boolean {
  return former.some((name, at) => at < names.length && !names.includes(name) && !former.includes(names[at]));
}

export async function recordsOf(file: FactFile, source: Source, options: Options): Promise<Records> {
  const [rows, lines, found] = [new IntList(), new IntList(), new Int32Array(BATCH)];
  const { encoding, signal, threads } = options;
  await readSources(file, [source], { encoding, signal, threads }, [], () => (batch, count, own) => {
    file.relation.findAll(batch, count, found);
    rows.pushAll(found.subarray(0, count));
    lines.pushAll(own.subarray(0, 2 * count));
  });
  return { source, rows: rows.view(), lines: lines.view() };
}

export function refusal(
  { declaration, endpoint }: FactFile,
  cause: string,
  mend = "Change the facts by hand as the answer says, or rule the change out with --keep. --write-update needs no edit.",
): InputError {
  const { position, file } = endpoint;
  const message = `cannot change just the facts of ${declaration.name} in ${basename(file)}: ${cause}`;
  return new InputError({ position, message, mend });
}

/** A pipe cannot be read again. */
function filesAt({ program, folder }: End, id: RelationId): Source[] {
  if (folder === undefined) return [];
  return sourcesOfInput(program, folder, id).filter(({ stats }) => stats?.isFile());
}
