import { type Message, message } from "./codec.js";
import { bytes, checked, demand, flag, index, int, ints, list, map, optional, type Shape, tuple } from "./shape.js";
import type { StoreHandle, StoreImage } from "./store-data.js";

const array = tuple<[number, number]>(index, index);
const table = map({ size: index, bytes: array, starts: array, slots: array });
const relation = map({
  size: index,
  masks: list(int),
  columns: list(array),
  state: array,
  rank: array,
  table: array,
  indexes: list(map({ key: list(index), covered: index, isDirect: flag, slots: array, blocks: array })),
});

const storeHandle = map({
  symbols: table,
  records: table,
  words: optional(table),
  relations: list(tuple(index, relation)),
}) as Shape<unknown> as Shape<StoreHandle>;

/** For another thread of the process. The buffers of `Store.export` go beside it, and no column is copied. */
export const storeHandleMessage: Message<StoreHandle> = message("store-handle", storeHandle);

const strings = checked(map<StoreImage["symbols"]>({ bytes, ends: ints }), ({ bytes, ends }) => {
  const isAscending = ends.every((end, at) => end >= (ends[at - 1] ?? 0));
  demand(isAscending && (ends.at(-1) ?? 0) === bytes.length, "has ends that do not cut its bytes into strings");
});

const words = checked(strings, ({ ends }) =>
  demand(
    ends.every((end, at) => end === 8 * (at + 1)),
    "has a word that is not of eight bytes",
  ),
);

const rows = checked(
  map<StoreImage["relations"][number]>({ columns: list(ints), states: bytes, ranks: optional(ints) }),
  ({ columns, states, ranks }) => {
    const fits = columns.every(({ length }) => length === states.length) && (ranks ?? states).length === states.length;
    demand(fits, "has columns of different lengths");
  },
);

/** For another process: see `Store.image`. */
export const storeImageMessage: Message<StoreImage> = message(
  "store-image",
  map<StoreImage>({ symbols: strings, records: strings, words: optional(words), relations: list(rows) }),
);
