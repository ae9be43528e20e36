import { automatonOf, LABEL, WHOLE } from "./automaton.js";
import { Backtracker } from "./backtracker.js";

/** V8 cannot be interrupted, so it gets only a match that cannot take more steps than this: some milliseconds. */
const MOST_UNWATCHED_STEPS = 1 << 23;
/** The bound on a match's steps is far above what most take, so this many of them count as the work of one row. */
const BOUND_PER_ROW = 1 << 13;
/** V8 may run out of stack while it compiles a longer pattern. */
const MOST_UNWATCHED_LENGTH = 2000;
const ESCAPE_OR_CLASS = /\\.|\[(?:\\.|[^\]\\])*\]/gs;

/** A user's regular expression, which matches as in JavaScript, but under the limits and without running out of stack. */
export class Pattern {
  /** A text of n characters takes V8 at most `factor * (n + 1) ** degree` steps. */
  private readonly factor: number;
  private readonly degree: number;
  private backtracker: Backtracker | undefined;

  /** `tick` is as `Watch.tick`. A sticky expression matches only at the start. */
  constructor(
    private readonly expression: RegExp,
    private readonly tick: (work: number) => unknown,
  ) {
    const { source, sticky, flags } = expression;
    const outline = source.replace(ESCAPE_OR_CLASS, (it) => (/^\\[1-9k]/.test(it) ? "x*" : "x")).replace(/\(\?/g, "(");
    const isUnbounded = /\)[*+{]/.test(outline) || source.length > MOST_UNWATCHED_LENGTH || flags.includes("v");
    const ways = outline.split(/[()]/).reduce((product, part) => product * part.split("|").length, 1);
    const options = outline.match(/(?<![*+}])\?/g)?.length ?? 0;
    this.factor = isUnbounded ? Number.POSITIVE_INFINITY : outline.length * ways * 2 ** options;
    this.degree = (outline.match(/[*+{]/g)?.length ?? 0) + (sticky ? 0 : 1);
  }

  test(text: string): boolean {
    return this.backtrackerFor(text)?.matches(text) ?? this.expression.test(text);
  }

  /** The first match, and the part of it in `(?<label>…)`. */
  find(text: string): { whole: string; label: string | undefined } | undefined {
    const backtracker = this.backtrackerFor(text);
    if (backtracker === undefined) {
      const match = this.expression.exec(text);
      return match ? { whole: match[0], label: match.groups?.label } : undefined;
    }
    if (!backtracker.matches(text)) return undefined;
    const { captures } = backtracker;
    const [whole, label] = [WHOLE, LABEL].map((place) => text.slice(captures[place + 1], captures[place + 2]));
    return { whole, label: captures[LABEL + 1] < 0 ? undefined : label };
  }

  /** Undefined where V8 is to match, which is several times as fast. */
  private backtrackerFor(text: string): Backtracker | undefined {
    let steps = this.factor;
    for (let power = 0; power < this.degree; power++) steps *= text.length + 1;
    if (steps <= MOST_UNWATCHED_STEPS) {
      this.tick(Math.floor(steps / BOUND_PER_ROW));
      this.expression.lastIndex = 0;
      return undefined;
    }
    this.backtracker ??= new Backtracker(automatonOf(this.expression), this.tick);
    return this.backtracker;
  }
}

const POSIX_CLASSES: Readonly<Record<string, string>> = {
  alnum: "A-Za-z0-9",
  alpha: "A-Za-z",
  blank: " \\t",
  cntrl: "\\x00-\\x1f\\x7f",
  digit: "0-9",
  graph: "!-~",
  lower: "a-z",
  print: " -~",
  punct: "!-\\/:-@\\[-`{-~",
  space: " \\t-\\r",
  upper: "A-Z",
  xdigit: "0-9A-Fa-f",
};

/**
 * A pattern of `match`, for whole texts; undefined if it is no regular expression. C++ reads ECMAScript patterns, with POSIX
 * classes besides.
 */
export function compilePattern(pattern: string, tick: (work: number) => unknown): Pattern | undefined {
  const source = pattern.replace(/\[:(\w+):\]/g, (whole, name: string) =>
    Object.hasOwn(POSIX_CLASSES, name) ? POSIX_CLASSES[name] : whole,
  );
  // JavaScript takes a brace that starts no repetition as itself, and C++ as a mistake.
  if (/\{(?!\d+(,\d*)?\})/.test(source.replace(ESCAPE_OR_CLASS, "x"))) return undefined;
  try {
    return new Pattern(new RegExp(`(?:${new RegExp(source).source})$`, "y"), tick);
  } catch {
    return undefined;
  }
}
