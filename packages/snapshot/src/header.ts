import type { Header as FileHeader } from "@backout/facts";
import type { ArrayId, RelationImage, StringsImage } from "@backout/store/image";
import type { Coding } from "./piece-list.js";

/**
 * The header of every format version. Every later release must read it, so a field keeps its name and its meaning for good.
 * It is plain msgpack, and no message of the protocol, whose version moves on.
 */
export interface Header extends Contents {
  /** By `ArrayId`. Their stored bytes follow the header, in this order and with no gaps. */
  readonly arrays: readonly StoredArray[];
}

export interface Contents {
  /** That of all checksums, drawn at random for each snapshot. */
  readonly key: Uint8Array;
  /** See `sourceDigest` and `digestProgram`. */
  readonly source: string;
  readonly lowered: string;
  /** The `layoutId` of the images' caches. */
  readonly layout: string;
  readonly symbols: StringsImage;
  readonly records: StringsImage;
  /** There exactly if the word size is 64. Every signature and digest is then another than with 32. */
  readonly words?: StringsImage;
  readonly inputs: readonly StoredInput[];
  readonly derived: readonly StoredRelation[];
  /** See `Evaluation`. */
  readonly counters: readonly number[];
  /** See `Evaluation`. It only saves time. */
  readonly checked?: "terms" | "overflows";
  /**
   * There exactly from version 3 on. By `ProgramDigest.functors`: all calls that the evaluation made of a functor, each as the
   * int32s of its arguments and then of its result. A functor with too many is left out.
   */
  readonly calls?: Readonly<Record<string, ArrayId>>;
}

/** The facts of an input, under the name that the source gives it, wherever the front end keeps them. */
export interface StoredInput {
  readonly name: string;
  /** See `signatureOf`. */
  readonly signature: string;
  /** One for each `.input` directive, or null for facts from memory. */
  readonly files: readonly (FileDigest | null)[] | null;
  /** Of those files that have one. New facts must have the same. */
  readonly headers?: readonly FileHeader[];
  readonly image: RelationImage;
}

/** Of a regular file. What comes from standard input or a pipe has none. */
export interface FileDigest {
  readonly size: number;
  readonly checksum: Uint8Array;
}

export interface StoredRelation {
  readonly name: string;
  /** The digest of its stratum. */
  readonly digest: string;
  readonly programFacts: number;
  /** See `Evaluation`. It only saves time. */
  readonly work?: number;
  /** By the digests of some of its rules: a bit for each row, set if that rule may derive it. They only save time. */
  readonly origins?: Readonly<Record<string, ArrayId>>;
  readonly image: RelationImage;
}

export interface StoredArray {
  /** In bytes. Without `packing` or `isRefilled`, those past `stored` are zeros, and not in the file. */
  readonly length: number;
  readonly stored: number;
  /** One after another, of each piece as it is stored. A piece is `PIECE_BYTES` of the array, or the rest. */
  readonly checksums: Uint8Array;
  /** In a compressed snapshot, each array has one of these two. */
  readonly packing?: Packing;
  /** It is a relation's hash table or index, which is made anew from the columns. */
  readonly isRefilled?: true;
}

export interface Packing {
  readonly coding: Coding;
  /** The array's bytes from here on are zeros, and in no piece. */
  readonly filled: number;
  /** Of the pieces, as they are stored. */
  readonly lengths: readonly number[];
}

export const PIECE_BYTES = 1 << 20;

/** A file starts with these 16 bytes, two uint32s (the version and the header's length), and the header's SHA-256. */
export const MAGIC = "BACKOUT-SNAPSHOT";
/** The one that is written. From version 2 on the header is deflated, and its length and digest are those of what is stored. */
export const VERSION = 3;
export const VERSION_AT = 16;
export const HEADER_LENGTH_AT = 20;
export const HEADER_DIGEST_AT = 24;
export const HEADER_AT = 56;
