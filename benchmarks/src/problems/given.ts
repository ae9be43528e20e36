import type { ProgramOptions } from "@backout/core";

/** The flags that the batch shares with the command, by the names that it parses them to. */
export interface Given {
  readonly analysis?: string;
  readonly newAnalysis?: string;
  readonly includeDir?: readonly string[];
  readonly macro?: readonly string[];
  readonly libraries?: readonly string[];
  readonly libraryDir?: readonly string[];
  readonly wordSize?: 32 | 64;
  readonly noNew?: readonly string[];
  readonly noLost?: readonly string[];
  readonly groupBy?: string;
  /** Asks for localizations, and not for rollbacks. */
  readonly localize?: boolean;
}

export function givenIn(flags: Given): Given {
  const {
    analysis,
    newAnalysis,
    includeDir,
    macro,
    libraries,
    libraryDir,
    wordSize,
    noNew,
    noLost,
    groupBy,
    localize,
  } = flags;
  return {
    analysis,
    newAnalysis,
    includeDir,
    macro,
    libraries,
    libraryDir,
    wordSize,
    noNew,
    noLost,
    groupBy,
    localize,
  };
}

/** How the library is to read the analysis. */
export function readingOf(
  given: Given,
): Pick<ProgramOptions, "includeDirs" | "macros" | "libraries" | "libraryDirs" | "wordSize"> {
  const { includeDir, macro, libraries, libraryDir, wordSize } = given;
  return { includeDirs: includeDir, macros: macro, libraries, libraryDirs: libraryDir, wordSize };
}

/** The same for the command. */
export function readingWords({ includeDir, macro, libraries, libraryDir, wordSize }: Given): string[] {
  return wordsOf({ includeDir, macro, libraries, libraryDir, wordSize });
}

/** `{ noNew: ["a", "b"] }` is `--no-new=a --no-new=b`. */
export function wordsOf(flags: Readonly<Record<string, string | number | readonly string[] | undefined>>): string[] {
  return Object.entries(flags).flatMap(([name, values = []]) =>
    [values].flat().map((value) => `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}=${value}`),
  );
}
