/** A regular expression → a nondeterministic automaton, whose choices are in the order in which JavaScript tries them. */
import { CapacityError } from "@backout/store";
import type { AST } from "@eslint-community/regexpp";
import loadParser from "./parser.cjs";

/** Where matching goes on from `at`, or -1. `captures` has three places for each group: see `Op.close`. */
export type Move = (text: string, at: number, captures: Int32Array) => number;

export const Op = {
  accept: 0,
  /** Reads a character or a back-reference, or tests a boundary. */
  move: 1,
  /** Tries `next`, and then `other`. */
  choose: 2,
  /** Around an optional round of a loop, which fails if it reads nothing. */
  enter: 3,
  leave: 4,
  /** For the group at `captures[other]`. That place has where it was opened, and the next two its ends, once it is closed. */
  open: 5,
  close: 6,
  forget: 7,
  /** Look-arounds, whose own automaton starts at `other`. */
  demand: 8,
  forbid: 9,
} as const;

export interface State {
  readonly op: (typeof Op)[keyof typeof Op];
  next: number;
  other: number;
  readonly move: Move | undefined;
}

export interface Automaton {
  readonly states: readonly State[];
  readonly start: number;
  /** Only those that something reads: the whole match, the group `label`, and the targets of back-references. */
  readonly groups: number;
  readonly hasBackreference: boolean;
}

/** Places in `captures`. */
export const [WHOLE, LABEL] = [0, 3];
const ACCEPT = 0;
/** A count, as in `{1000}`, makes as many copies. */
const MOST_STATES = 1_000_000;

interface Mode {
  readonly flags: string;
  /** A look-behind reads from right to left. */
  readonly isBackward: boolean;
}

/** A match starts at the start of the text if the expression is sticky, and otherwise anywhere. */
export function automatonOf({ source, flags, sticky }: RegExp): Automaton {
  const states: State[] = [];
  const moves = new Map<AST.Node, Move>();
  const places = new Map<string | AST.CapturingGroup, number>([["label", LABEL]]);
  const read: AST.CapturingGroup[] = [];
  const add = (op: State["op"], next: number, other = 0, move?: Move): number => {
    if (states.length === MOST_STATES) throw new RangeError();
    return states.push({ op, next, other, move }) - 1;
  };
  const placeOf = (group: AST.CapturingGroup): number => places.get(group.name ?? group) as number;

  function either(alternatives: readonly AST.Alternative[], next: number, mode: Mode): number {
    const sequence = ({ elements }: AST.Alternative): number =>
      (mode.isBackward ? elements : elements.toReversed()).reduce((rest, it) => element(it, rest, mode), next);
    return alternatives.map(sequence).reduceRight((other, first) => add(Op.choose, first, other));
  }

  function element(node: AST.Element, next: number, mode: Mode): number {
    if (node.type === "Quantifier") return loop(node, next, mode);
    if (node.type === "Group") {
      const { add: added, remove: removed } = node.modifiers ?? {};
      const kept = [...new Set(mode.flags + (added?.raw ?? ""))].filter((flag) => !removed?.raw.includes(flag));
      return either(node.alternatives, next, { ...mode, flags: kept.join("") });
    }
    if (node.type === "CapturingGroup") {
      if (!read.includes(node)) return either(node.alternatives, next, mode);
      return add(Op.open, either(node.alternatives, add(Op.close, next, placeOf(node)), mode), placeOf(node));
    }
    if ("alternatives" in node) {
      const start = either(node.alternatives, ACCEPT, { ...mode, isBackward: node.kind === "lookbehind" });
      return add(node.negate ? Op.forbid : Op.demand, next, start);
    }
    if (node.type === "Backreference") moves.set(node, repetition(placeOf([node.resolved].flat()[0]), mode));
    else if (node.type === "Assertion") moves.set(node, moves.get(node) ?? boundary(node, mode));
    else moves.set(node, moves.get(node) ?? character(node.type === "Character" ? node : { raw: node.raw }, mode));
    return add(Op.move, next, 0, moves.get(node));
  }

  function loop({ element: body, min, max, greedy }: AST.Quantifier, exit: number, mode: Mode): number {
    const within = read.filter(({ start }) => start >= body.start && start < body.end);
    const round = (next: number): number =>
      within.reduce((rest, group) => add(Op.forget, rest, placeOf(group)), element(body, next, mode));
    const optional = (choice: number, next: number): number => {
      const first = body.type.includes("Character") ? round(next) : add(Op.enter, round(add(Op.leave, next)));
      [states[choice].next, states[choice].other] = greedy ? [first, exit] : [exit, first];
      return choice;
    };
    let start = exit;
    if (max === Number.POSITIVE_INFINITY) start = optional(states.length, add(Op.choose, 0));
    else for (let count = min; count < max; count++) start = optional(add(Op.choose, 0), start);
    for (let count = 0; count < Math.min(min, MOST_STATES); count++) start = round(start);
    return start;
  }

  try {
    const { parseRegExpLiteral, visitRegExpAST } = loadParser();
    const { pattern } = parseRegExpLiteral(`/${source}/${flags}`);
    visitRegExpAST(pattern, {
      onCapturingGroupEnter(group) {
        if (group.references.length === 0 && group.name !== "label") return;
        read.push(group);
        places.set(group.name ?? group, placeOf(group) ?? LABEL + 3 * places.size);
      },
    });
    const mode = { flags: flags.replace(/[dgy]/g, ""), isBackward: false };
    add(Op.accept, ACCEPT);
    let start = add(Op.open, either(pattern.alternatives, add(Op.close, ACCEPT, WHOLE), mode), WHOLE);
    if (!sticky) {
      start = add(Op.choose, start, states.length + 1);
      add(Op.move, start, 0, character({ raw: "[\\s\\S]" }, mode));
    }
    const hasBackreference = read.some(({ references }) => references.length > 0);
    return { states, start, groups: 1 + places.size, hasBackreference };
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new CapacityError("a pattern nests too deeply, or its counts give it more than 1,000,000 states");
  }
}

/** V8 tells what a class holds, and what a flag does to it. Its answers for single bytes are kept. */
function character(node: { raw: string; value?: number }, { flags, isBackward }: Mode): Move {
  const hex = node.value?.toString(16).padStart(4, "0");
  const source = hex === undefined ? node.raw : /[uv]/.test(flags) ? `\\u{${hex}}` : `\\u${hex}`;
  const expression = new RegExp(isBackward ? `(?<=(${source}))` : `(${source})`, `${flags}y`);
  const width = (text: string, at: number): number => {
    expression.lastIndex = at;
    return expression.exec(text)?.[1].length ?? 0;
  };
  const widths = new Int8Array(256).fill(-1);
  const [offset, direction] = isBackward ? [-1, -1] : [0, 1];
  // With the flag `v`, a class may hold strings.
  const kept = flags.includes("v") ? 0 : widths.length;
  return (text, at) => {
    if (at + offset < 0 || at + offset >= text.length) return -1;
    const code = text.charCodeAt(at + offset);
    if (code < kept && widths[code] < 0) widths[code] = width(text, at);
    const found = code < kept ? widths[code] : width(text, at);
    return found === 0 ? -1 : at + direction * found;
  };
}

function boundary({ kind, raw }: AST.BoundaryAssertion, { flags }: Mode): Move {
  if (kind !== "word" && !flags.includes("m"))
    return (text, at) => (at === (kind === "end" ? text.length : 0) ? at : -1);
  const expression = new RegExp(raw, `${flags}y`);
  return (text, at) => {
    expression.lastIndex = at;
    return expression.test(text) ? at : -1;
  };
}

/** What a group has matched, once more. One that has not matched stands for nothing. */
function repetition(place: number, { flags, isBackward }: Mode): Move {
  const fold = flags.includes("i") ? (text: string) => text.toUpperCase() : (text: string) => text;
  return (text, at, captures) => {
    const first = text.slice(captures[place + 1], captures[place + 2]);
    const from = isBackward ? at - first.length : at;
    if (from < 0 || fold(text.slice(from, from + first.length)) !== fold(first)) return -1;
    return isBackward ? from : at + first.length;
  };
}
