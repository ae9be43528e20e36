import { createHash } from "node:crypto";

const VALUE = /"(?:[^"\\]|\\.)*"|(?<![\w.])\d+/g;

/**
 * One for each subject, which stays the same when its file is renamed or its line moves: a subject that names a file counts
 * without its paths and its numbers. Those that are then alike are told apart by their order.
 */
export function fingerprintsOf(subjects: readonly string[], isPath: (symbol: string) => boolean): string[] {
  const namesFile = (value: string): boolean =>
    value.startsWith('"') && isPath(value.slice(1, -1).replace(/\\(["\\])/g, "$1"));
  const seen = new Map<string, number>();
  return subjects.map((subject) => {
    const placeless = subject.match(VALUE)?.some(namesFile)
      ? subject.replace(VALUE, (value) => (namesFile(value) || !value.startsWith('"') ? "_" : value))
      : subject;
    const nth = (seen.get(placeless) ?? 0) + 1;
    seen.set(placeless, nth);
    return `${createHash("sha256").update(placeless).digest("hex")}:${nth}`;
  });
}
