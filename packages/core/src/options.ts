import type { Diagnostic } from "@backout/datalog/model";
import type { RuleCost } from "@backout/evaluator/internal";
import type { ProofOptions } from "@backout/explain";
import type { Place, Value } from "@backout/facts";
import type { Moves } from "./moves/moves.js";

/** The path of a file, or a text. `file` is what messages call the text. */
export type Source = string | { readonly text: string; readonly file?: string };

/** The tuples of input relations, by name. */
export type Facts = Readonly<Record<string, readonly (readonly Value[])[]>>;

/** `Problem.locate` fills these in. */
export interface Located {
  /** Its line in an update file. Without one, an insertion is in the files after the update, and a removal in those before. */
  readonly position?: Place;
  /** The other places at which fact files have the same row. */
  readonly repeats?: readonly Place[];
}

export interface FactChange extends Located {
  readonly op: "insert" | "remove";
  readonly relation: string;
  readonly values: readonly Value[];
}

export interface RuleChange extends Located {
  readonly op: "insert" | "remove";
  /** The clause as its source has it, or a declaration. */
  readonly rule: string;
  /** For the new version of an edited clause: the old one. Its removal and this insertion are one change, of cost 1. */
  readonly replaces?: string;
}

/** One fact or rule that an update inserts or removes. */
export type Change = FactChange | RuleChange;

/** An update file, changes of facts and rules, or a whole new program with any changes of facts that go with it. */
export type Amendment =
  Source | readonly Change[] | { readonly program: Source; readonly update?: Source | readonly FactChange[] };

export interface Progress {
  readonly phase: "load" | "evaluate" | "update" | "answer" | "write";
  /** What is being worked on, to show to a person. */
  readonly detail: string;
  /** From 0 to 1, where it is known. */
  readonly fraction?: number;
}

/** Past one of these, a call throws a `LimitError`. */
export interface Limits {
  /** Tuples, over all relations and states. */
  readonly maxTuples?: number;
  /** Resident bytes of the process. By default, 85% of the machine's memory or the container's. */
  readonly maxMemory?: number;
  /** Rounds of one recursion. By default, ten million. */
  readonly maxRounds?: number;
}

/** What every long call takes. */
export interface CallOptions {
  /** Seconds, from the start of the call. */
  readonly timeLimit?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  /** Gets what each rule that ran in this call has cost, dearest first, when the call ends in any way. */
  readonly onProfile?: (costs: RuleCost[]) => void;
}

/** A program and its facts. */
export interface ProgramOptions extends CallOptions, Limits {
  readonly program: Source;
  /** A folder of fact files, or the facts themselves. By default, the working folder, as in Soufflé. */
  readonly facts?: string | Facts;
  readonly includeDirs?: readonly string[];
  /** Definitions for the preprocessor, such as `DEBUG` or `DEPTH=2`. */
  readonly macros?: readonly string[];
  /** Of the files that have no byte-order mark. By default, UTF-8. */
  readonly encoding?: string;
  /**
   * The bits of a number, an unsigned and a float, at which integers wrap around. Without it values have 32 bits, and an
   * integer that does not fit is an `EvaluationError`. With 64, an integer past 2^53 is a bigint.
   */
  readonly wordSize?: 32 | 64;
  /** The program's `.functor`s. Each must give the same result whenever it has the same arguments. */
  readonly functors?: Readonly<Record<string, (...operands: never[]) => Value>>;
  /** Soufflé's `-l`: C libraries with the functors that `functors` lacks. `text` is `libtext.so`. */
  readonly libraries?: readonly string[];
  /** Soufflé's `-L`: where the libraries are. Without `libraries`, it means the library `functors`. */
  readonly libraryDirs?: readonly string[];
  /**
   * With `plain`, the default, `ord` gives in each state what a plain run on its facts does. With `stable`, a symbol has
   * one number in all states, and those that the update brings come last.
   */
  readonly ord?: "plain" | "stable";
  /**
   * The relations to compute only where they are read, by magic sets, and those to leave out of that. `*` is all. Each list
   * takes the place of its pragma. A problem has magic sets only with `only`.
   */
  readonly magicTransform?: readonly string[];
  readonly magicTransformExclude?: readonly string[];
  /** By default, one for each core. */
  readonly threads?: number;
  readonly onWarning?: (warning: Diagnostic) => void;
}

export interface ProblemOptions extends ProgramOptions {
  /**
   * A file from `saveSnapshot`, which stands in for loading and evaluating the state before. `facts` may then be left
   * out. If they are given, they must be those of the snapshot.
   */
  readonly snapshot?: string;
  /** An update file, or its changes. */
  readonly update?: Source | readonly FactChange[];
  /** In place of `update`: the facts after it. */
  readonly newFacts?: string | Facts;
  /** The most tuples in a slice; two million by default. Past it, an answer is verified but not proven smallest. */
  readonly maxSlice?: number;
  /** @internal What has become of the files and lines that tuples name. */
  readonly moves?: Moves;
  /** @internal Where the files of the state after are copies: the user's own, which `refresh` follows. */
  readonly originals?: {
    readonly program: string;
    readonly facts?: string;
    pathOf(copy: string): string;
    /** When the copying began, as `Date.now()`. */
    readonly since: number;
  };
  /**
   * Gives the state after a budget. Where it outgrows that, or stops on an error, the problem opens all the same, with that
   * `failure` as its one fault. By default, the error or a limit is thrown.
   */
  readonly failureIsFault?: boolean;
  /** The program after the update. */
  readonly newProgram?: Source;
  /** Gets the includes and the fact files that are read or sought, also by a call that fails. They are what a watcher must follow. */
  readonly onFile?: (path: string) => void;
  /**
   * Evaluates only what these depend on, and checks them before the long work starts. Other relations cannot be asked
   * about then, and under magic sets neither can other tuples of a relation that only tuples name. By default, every relation is evaluated, except those that depend on an input that no output needs and that
   * cannot be read.
   */
  readonly only?: {
    readonly intent?: Intent;
    /** Names of relations, or tuples of them. */
    readonly relations?: readonly string[];
    readonly outputs?: boolean;
  };
}

/** The intended output. Tuples are written as in `edge(1, "a")`, and a value may be `_`. */
export interface Intent {
  /** Lines `existing TUPLE` and `missing TUPLE`. */
  readonly faults?: Source;
  /** No tuple may match one of these. */
  readonly unwanted?: readonly string[];
  /** Each of these must match some tuple. */
  readonly wanted?: readonly string[];
  /** Relations that may have nothing that they did not have before. */
  readonly noNew?: readonly string[];
  /** Relations that must keep all that they had before. */
  readonly noLost?: readonly string[];
  /** A folder of output files. Each relation that has a file there must equal it. */
  readonly expect?: string;
}

export interface ExplainOptions extends CallOptions, ProofOptions {
  /** @internal Where the user has a place of the files that were read, if anywhere. */
  readonly shownAs?: (place: Place) => Place | undefined;
}

export interface ProofCount {
  readonly count: bigint;
  /** There may be more, as when a limit has ended the counting. */
  readonly atLeast: boolean;
}

export interface AskOptions extends CallOptions {
  /** `exact` by default. */
  readonly method?: "exact" | "paper" | "ddmin";
  /**
   * Changes that no answer may have, and changes that every answer has. A text is a change (`insert edge(1, _)`), a tuple,
   * a rule, or the label of a group. It stands for the whole of each group that it touches.
   */
  readonly keep?: readonly (string | Change)[];
  readonly drop?: readonly (string | Change)[];
  /** How many answers to give, cheapest first, none containing another. */
  readonly alternatives?: number;
  /** Labels the changes: `java-method`, `java-class`, a regular expression, or a function. */
  readonly groupBy?: string | RegExp | ((change: Change) => string | undefined);
  /** A groups file, whose labels take precedence over `groupBy`. */
  readonly groups?: Source;
  /** The costs of groups, by label. Any other group costs 1. */
  readonly costs?: Readonly<Record<string, number>>;
  /** With `false`, `paper` and `ddmin` spare the engine call per group that fills in `accountsFor`. */
  readonly accounts?: boolean;
}
