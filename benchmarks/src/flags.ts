import { InvalidArgumentError } from "commander";
import type { Settings } from "./settings.js";

/** The readers of flags' values. */

export function whole(least: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give a whole number, from ${least}.`);
  };
}

/** A timer takes no more. */
const MOST_SECONDS = 2_000_000;

export function seconds(text: string): number {
  if (Number(text) > 0 && Number(text) <= MOST_SECONDS) return Number(text);
  throw new InvalidArgumentError(`Give seconds, above 0 and up to ${MOST_SECONDS}.`);
}

export function names(text: string): string[] {
  return text.split(",");
}

export function collect(value: string, sofar: readonly string[] = []): string[] {
  return [...sofar, value];
}

export function wordSize(text: string): 32 | 64 {
  if (text === "32" || text === "64") return text === "32" ? 32 : 64;
  throw new InvalidArgumentError("Give 32 or 64.");
}

export function someOf<Name extends string>(known: readonly Name[]): (text: string) => Name[] {
  return (text) => {
    if (names(text).every((name) => known.includes(name as Name)))
      return known.filter((it) => names(text).includes(it));
    throw new InvalidArgumentError(`Give some of ${known.join(",")}.`);
  };
}

export function shard(text: string): Settings["shard"] {
  const [, index, count] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).map(Number);
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError("Give I/N, with I from 1 to N.");
}

export function oneCase(text: string): Settings["realDdmin"] {
  const found = /^(.+):([^:]+)$/.exec(text);
  if (found) return { problem: found[1], faults: found[2] };
  throw new InvalidArgumentError("Give a problem's name and a fault set's, as in antlr:2.");
}

export function pattern(text: string): string {
  try {
    return new RegExp(text).source;
  } catch (error) {
    throw new InvalidArgumentError((error as Error).message);
  }
}
