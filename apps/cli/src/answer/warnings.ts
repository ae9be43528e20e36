import type { Diagnostic } from "@backout/core";
import type { WarningList } from "../output/warnings.js";
import { placeText } from "./positions.js";

/** The place and the cause, and then the lines of the advice. */
export function warningLines({ position, message, mend }: Diagnostic): string[] {
  const advice = mend?.split("\n").map((line) => `  ${line}`) ?? [];
  return [position === undefined ? message : `${placeText(position)}: ${message}`, ...advice];
}

export function warningsJson({ count, warnings }: WarningList): object {
  return {
    warnings: warnings.map(({ message, position, mend }) => ({ message, position, mend })),
    warningCount: count,
  };
}
