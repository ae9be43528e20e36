/** Takes rows out of a text file of facts, and puts others in. Every other byte stays. */
import { InputError } from "@backout/datalog/model";
import { plain } from "../reading/header.js";
import { elementSpans } from "../reading/json.js";
import { QuotedFields } from "../reading/quoted-fields.js";
import type { Source } from "../reading/source.js";
import { headerOf } from "./delimited-rows.js";
import { canLead } from "./first-row.js";
import { mayBeRenamed, type Records, type Revision } from "./revision.js";
import { StoredText } from "./stored-text.js";

/** A row's text as the directive would write it, without its line break. `objects` is for JSON. */
export type Print = (row: number, objects: boolean) => Promise<string>;

/** A file is edited in memory, at offsets of 32 bits. */
const MAX_BYTES = 2 ** 31 - 1;
const [OPEN_OBJECT] = Buffer.from("{");

/** A file split into its rows. A row of a delimited file has its line break. */
class SplitFile {
  readonly text: StoredText;
  /** The start and the end of each row. */
  private readonly spans: ArrayLike<number>;

  constructor(
    readonly records: Records,
    encoding: string | undefined,
  ) {
    const { source, lines } = records;
    if ((source.stats?.size ?? 0) > MAX_BYTES)
      throw new InputError({
        message: `cannot edit ${source.file}: it has 2 GiB or more`,
        mend: "Write an update instead.",
      });
    this.text = new StoredText(source.file, encoding);
    const starts = source.format === "json" ? undefined : this.text.lineStarts();
    this.spans = starts ? lines.map((line, at) => starts[line - 1 + (at % 2)]) : elementSpans(this.text.bytes);
  }

  row(at: number): Buffer {
    return this.text.bytes.subarray(this.spans[2 * at], this.spans[2 * at + 1]);
  }

  /** What stands between the row and the next. That of row -1 is the file's head. */
  gap(at: number): Buffer {
    return this.text.bytes.subarray(this.spans[2 * at + 1] ?? 0, this.spans[2 * at + 2]);
  }

  /** The rows from `first` to `last`, and what follows each. */
  run(first: number, last: number): Buffer {
    return this.text.bytes.subarray(this.spans[2 * first], this.spans[2 * last + 2]);
  }

  /** Names a row in the same way for all relations that read the file. */
  static placeOf({ source, lines }: Records, at: number): number {
    return source.format === "json" ? at : lines[2 * at];
  }

  /** Those of the header, or else of the first row. */
  leadingFields(): string[] {
    const { source, rows } = this.records;
    const line = source.headers ? this.gap(-1) : rows.length > 0 ? this.row(0) : undefined;
    return line?.length ? fieldsOf(source, this.text.decoded(line).replace(/^\s*[\r\n]/, "")) : [];
  }
}

/** A row to add. It goes after the base's row `after`. */
interface Addition {
  readonly row: number;
  readonly after: number;
  readonly bytes: Buffer;
}

/** The new content of the one file that `revisions` share. The first has a file to start from, or rows that come back. */
export async function editedText(
  revisions: readonly Revision[],
  encoding: string | undefined,
  printAs: Print,
): Promise<Buffer> {
  const [lead] = revisions;
  const { file, base, returning } = lead;
  const isJson = file.endpoint.format === "json";
  const own = base && new SplitFile(base, encoding);
  const donors = returning.map((records) => new SplitFile(records, encoding));
  // A file that is gone or empty takes its header and its style from the one that rows come back from.
  const isBlank = own === undefined || (isJson ? own.records.rows.length === 0 : own.text.bytes.length === 0);
  const model = (isBlank && donors.find(({ records }) => hasForm(records.source, file.endpoint))) || own;
  const text = model?.text ?? new StoredText(undefined, encoding);
  const count = base?.rows.length ?? 0;
  const hasObjects = model?.records.rows.length ? model.row(0)[0] === OPEN_OBJECT : file.endpoint.objects;
  const print = (row: number): Promise<string> => printAs(row, hasObjects);
  const ended = (row: Buffer): Buffer => (isJson ? row : Buffer.concat([row, Buffer.from(text.newline)]));

  const dropped = new Set<number>();
  const returned = new Map<string, Set<number>>();
  for (const { base, returning, isWanted, returns } of revisions) {
    for (let at = 0; base && at < base.rows.length; at++)
      if (!isWanted(base.rows[at])) dropped.add(SplitFile.placeOf(base, at));
    for (const donor of returning) {
      const { source, rows } = donor;
      const places = returned.get(source.file) ?? new Set();
      returned.set(source.file, places);
      for (let at = 0; at < rows.length; at++) if (returns(rows[at], source)) places.add(SplitFile.placeOf(donor, at));
    }
  }
  const firstAt = new Int32Array(file.relation.size).fill(-1);
  for (let at = count - 1; base && at >= 0; at--) firstAt[base.rows[at]] = at;

  const leading = isJson ? [] : (model?.leadingFields() ?? []);
  const additions: Addition[] = [];
  for (const donor of donors) {
    const { source, rows } = donor.records;
    const convert = converter(lead, leading, donor, print);
    for (let at = 0, after = -1; at < rows.length; at++) {
      const row = rows[at];
      if (!returned.get(source.file)?.has(SplitFile.placeOf(donor.records, at)))
        after = firstAt[row] >= 0 ? firstAt[row] : after;
      else
        additions.push({
          row,
          after,
          bytes: ended(convert ? text.encoded(await convert(at)) : text.adopted(donor.row(at), donor.text)),
        });
    }
  }
  for (const row of lead.fresh)
    additions.push({ row, after: count - 1, bytes: ended(text.encoded(await filled(lead, leading, row, print, []))) });

  const isKept = (at: number): boolean => at >= count || !dropped.has(SplitFile.placeOf(base as Records, at));
  const order = orderOf(lead, additions, firstAt, isKept);
  const bytesAt = (at: number): Buffer => (at < count ? (own as SplitFile).row(at) : additions[at - count].bytes);
  const last = (model?.records.rows.length ?? 0) - 1;
  const pieces: Buffer[] = [];
  if (isJson) {
    const separator =
      model && last > 0 ? model.gap(0) : Buffer.from(`,${/[\r\n]\s*$/.exec(String(model?.gap(-1)))?.[0] ?? " "}`);
    const kept = order.filter(isKept);
    for (const [place, at] of kept.entries())
      pieces.push(
        bytesAt(at),
        place === kept.length - 1 ? Buffer.alloc(0) : at < count - 1 ? (own as SplitFile).gap(at) : separator,
      );
    const [head, tail] = model && last >= 0 ? [model.gap(-1), model.gap(last)] : [Buffer.from("["), Buffer.from("]\n")];
    return text.stored([head, ...pieces, tail]);
  }
  const append = (piece: Buffer): void => {
    if (piece.length === 0) return;
    // A last line may lack its end.
    if (pieces.length > 0 && !text.endsLine(pieces[pieces.length - 1])) pieces.push(Buffer.from(text.newline));
    pieces.push(piece);
  };
  if (model !== undefined) append(model.gap(-1));
  if (file.endpoint.headers && pieces.length === 0)
    append(text.encoded(headerOf({ ...file, rows: new Int32Array(0) })));
  for (let place = 0; place < order.length; place++) {
    const at = order[place];
    if (at >= count) append(bytesAt(at));
    else if (!isKept(at)) append((own as SplitFile).gap(at));
    else {
      // Rows that stay together are one piece.
      while (order[place + 1] === order[place] + 1 && order[place + 1] < count && isKept(order[place + 1])) place++;
      append((own as SplitFile).run(at, order[place]));
    }
  }
  return text.stored(pieces);
}

/** Indexes of the base's rows and, after those, of the additions. */
function orderOf(
  { file, base, ranks }: Revision,
  additions: readonly Addition[],
  firstAt: Int32Array,
  isKept: (at: number) => boolean,
): number[] {
  const count = base?.rows.length ?? 0;
  const rows = new Int32Array(count + additions.length);
  rows.set(base?.rows ?? []);
  rows.set(
    additions.map(({ row }) => row),
    count,
  );
  const keys = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    if (ranks === undefined) keys[at] = at < count ? at : additions[at - count].after + 0.5;
    else if (at >= count || (firstAt[row] === at && ranks[row] >= 0)) keys[at] = ranks[row];
    // A repeat stays behind the line before it, and behind its first occurrence.
    else keys[at] = Math.max(ranks[row] ?? -1, keys[at - 1] ?? -1);
  }
  const order = Array.from(rows, (_, at) => at).sort((a, b) => keys[a] - keys[b]);
  const first = order.findIndex(isKept);
  const leader = order.findIndex((at) => isKept(at) && rows[at] >= 0 && canLead(file, rows[at]));
  if (leader > first && order[first] !== 0) [order[first], order[leader]] = [order[leader], order[first]];
  return order;
}

/** Undefined where the donor's rows fit as they are. Otherwise, their other fields go by the names in the headers. */
function converter(
  revision: Revision,
  leading: readonly string[],
  donor: SplitFile,
  print: (row: number) => Promise<string>,
): ((at: number) => Promise<string>) | undefined {
  const { source, rows } = donor.records;
  const { endpoint } = revision.file;
  const former = source.format === "json" ? [] : donor.leadingFields().map(plain);
  const names = leading.map(plain);
  const hasNames = source.headers && endpoint.headers;
  if (hasForm(source, endpoint) && (!hasNames || `${former}` === `${names}`)) return undefined;
  const isByPlace = !hasNames && `${source.columns}` === `${endpoint.columns}`;
  const arity = source.declaration.attributes.length;
  const isUnclear = hasNames ? mayBeRenamed(former, names) : !isByPlace;
  return (at) => {
    const fields = source.format === "json" ? [] : fieldsOf(source, donor.text.decoded(donor.row(at)));
    if (fields.length > arity && leading.length > arity && isUnclear) revision.requireNoLoss(rows[at]);
    const others = names.map((name, field) => fields[isByPlace ? field : hasNames ? former.indexOf(name) : -1] ?? "");
    return filled(revision, leading, rows[at], print, others);
  };
}

/** A fact's line, with as many fields as the file has. */
async function filled(
  revision: Revision,
  leading: readonly string[],
  row: number,
  print: (row: number) => Promise<string>,
  others: readonly string[],
): Promise<string> {
  const { endpoint, declaration } = revision.file;
  const line = await print(row);
  if (leading.length <= declaration.attributes.length) return line;
  if (others.length === 0) revision.requireNoLoss(row);
  const { delimiter, rfc4180, columns = [...declaration.attributes.keys()] } = endpoint;
  const printed = fieldsOf(endpoint, line);
  // A record's own commas are no delimiters.
  if (printed.length > Math.max(...columns) + 1) return line;
  const fields = Array.from({ length: Math.max(leading.length, printed.length) }, (_, field) =>
    columns.includes(field) ? printed[field] : (others[field] ?? ""),
  );
  const needsQuotes = (field: string): boolean => rfc4180 && (field.includes(delimiter) || /["\r\n]|^ | $/.test(field));
  return fields.map((field) => (needsQuotes(field) ? `"${field.replaceAll('"', '""')}"` : field)).join(delimiter);
}

function hasForm(one: Source, other: Source): boolean {
  const formOf = ({ format, delimiter, rfc4180, headers = false, columns }: Source): string =>
    JSON.stringify([format, delimiter, rfc4180, headers, columns]);
  return formOf(one) === formOf(other);
}

/** Of the first row in `text`. */
function fieldsOf({ rfc4180, delimiter }: Source, text: string): string[] {
  const splitter = new QuotedFields(delimiter);
  for (const [, line, ending] of text.matchAll(/([^\r\n]*)(\r\n?|\n|$)/g)) {
    const fields = rfc4180 ? splitter.split(line, ending) : line.split(delimiter);
    if (fields !== undefined) return fields;
  }
  return [];
}
