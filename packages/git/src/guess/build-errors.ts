import type { TreePath } from "../repository/paths.js";
import type { FileNames } from "./file-names.js";
import { wordsOf } from "./words.js";

/** Compilers agree that an error starts with its file and line, if on little else. */
const PLACE = /^(.*?)(?::|\(|",? line )(\d+)(.*)/;
const QUOTED = /['"`‘]([^\s'"`‘’]+)['"`’]/g;
/** Its frames lead down to the error, which is at the last. */
const TRACEBACK = /most recent call last/;
// biome-ignore lint/suspicious/noControlCharactersInRegex: it takes out colours
const COLOUR = /\u001b\[[\d;]*m/g;

/** What a failed build has said of one place. */
export interface BuildError {
  /** The files that it may be in. */
  readonly paths: readonly TreePath[];
  readonly line?: number;
  readonly words: readonly string[];
  /** The names that it quotes, each by its last word. */
  readonly names: readonly string[];
  /** Other files that its message names, as that from which an import fails. */
  readonly others: readonly TreePath[];
  /** It only leads to another error. */
  readonly isFrame: boolean;
}

export function errorsIn(output: string, files: FileNames): BuildError[] {
  const found: { paths: readonly TreePath[]; line?: number; texts: string[]; isFrame: boolean }[] = [];
  let isInTraceback = false;
  for (const text of output.replace(COLOUR, "").split("\n")) {
    const [, place = text, line, rest = text] = PLACE.exec(text) ?? [];
    const paths = files.mentionIn(wordsOf(place))?.paths ?? [];
    const last = found.at(-1);
    if (line !== undefined && paths.length > 0) {
      if (isInTraceback && last?.line !== undefined) last.isFrame = true;
      found.push({ paths, line: Number(line), texts: [rest], isFrame: false });
    } else if (last?.line !== undefined && !TRACEBACK.test(text)) last.texts.push(text);
    else found.push({ paths, texts: [text], isFrame: false });
    isInTraceback = TRACEBACK.test(text) || (isInTraceback && /^\s/.test(text));
  }
  return found.map(({ texts, ...error }) => {
    // An indented line may repeat the source, whose strings are no names.
    const quoted = texts
      .filter((text, at) => at === 0 || /^\S/.test(text))
      .flatMap((text) => [...text.matchAll(QUOTED)]);
    const words = quoted.map(([, name]) => wordsOf(name));
    return {
      ...error,
      words: texts.flatMap(wordsOf),
      names: words.flatMap((own) => own.slice(-1)),
      others: words.flatMap((own) => files.mentionIn(own)?.paths ?? []),
    };
  });
}
