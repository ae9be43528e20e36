import { Misfit } from "../values/misfit.js";

/** Splits lines into fields as RFC 4180 does. A quoted field may go on over several lines. */
export class QuotedFields {
  /** The text so far of a field whose closing quote is still to come. */
  unclosed: string | undefined;
  /** For each field of the latest row. */
  readonly isQuoted: boolean[] = [];
  private fields: string[] = [];

  constructor(private readonly delimiter: string) {}

  /** The fields of the row that this line ends, or undefined if the row goes on. `ending` is the line's break. */
  split(line: string, ending: string): string[] | undefined {
    const { delimiter, fields } = this;
    for (let at = 0; at <= line.length; at += delimiter.length) {
      this.isQuoted[fields.length] = this.unclosed !== undefined || line[at] === '"';
      if (!this.isQuoted[fields.length]) {
        const end = fieldEnd(line, at, delimiter);
        fields.push(line.slice(at, end));
        at = end;
        continue;
      }
      const start = this.unclosed === undefined ? at + 1 : at;
      let end = line.indexOf('"', start);
      while (end >= 0 && line[end + 1] === '"') end = line.indexOf('"', end + 2);
      const text = (this.unclosed ?? "") + line.slice(start, end < 0 ? line.length : end).replaceAll('""', '"');
      this.unclosed = end < 0 ? text + ending : undefined;
      if (end < 0) return undefined;
      fields.push(text);
      at = end + 1;
      if (at < line.length && !line.startsWith(delimiter, at)) {
        throw new Misfit(
          `field ${fields.length} goes on after its closing quote`,
          'Check the delimiter, and write a quote inside a quoted field as "".',
        );
      }
    }
    this.fields = [];
    return fields;
  }
}

export function fieldEnd(line: string, start: number, delimiter: string): number {
  const end = line.indexOf(delimiter, start);
  return end < 0 ? line.length : end;
}
