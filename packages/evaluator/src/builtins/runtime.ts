import { bitsToFloat, floatToBits } from "@backout/datalog/numbers";
import type { RecordTable, Relation, Store } from "@backout/store";
import { Chains } from "../access/chains.js";
import { compilePattern, type Pattern } from "../patterns/pattern.js";
import { Text } from "./text.js";
import { Wide } from "./wide.js";

/** A `.functor`, from int32s to an int32. It must give the same result whenever it has the same arguments. */
export type Functor = (operands: readonly number[]) => number;

export interface RuntimeHooks {
  /** By their index in `Program.functors`. */
  readonly functors?: readonly Functor[];
  /** As `Watch.tick`. */
  readonly tick?: (work: number) => boolean;
}

/** What generated code calls. */
export class Runtime {
  readonly text: Text;
  readonly records: RecordTable;
  readonly wide: Wide | undefined;
  readonly toFloat = bitsToFloat;
  readonly toBits = floatToBits;
  readonly tick: (work: number) => boolean;
  /** The next value of `autoinc`. */
  counter = 0;
  private scratch = new Int32Array(16);
  private readonly patterns = new Map<number, Pattern | undefined>();
  private readonly chains = new Map<Relation, Chains[]>();

  constructor(
    readonly store: Store,
    private readonly hooks: RuntimeHooks = {},
  ) {
    this.text = new Text(store.symbols, store.words);
    this.wide = store.words && new Wide(store.words);
    this.records = store.records;
    this.tick = hooks.tick ?? (() => false);
  }

  chainsOf(relation: Relation, column: number): Chains {
    const chains = this.chains.get(relation) ?? [];
    this.chains.set(relation, chains);
    chains[column] ??= new Chains(relation, column);
    return chains[column];
  }

  /** Room for the fields of a record that is about to be packed. */
  fields(count: number): Int32Array {
    if (this.scratch.length < count) this.scratch = new Int32Array(count);
    return this.scratch;
  }

  call(functor: number, operands: readonly number[]): number {
    const implementation = this.hooks.functors?.[functor];
    if (!implementation) throw new Error(`functor ${functor} was not supplied`);
    return implementation(operands) | 0;
  }

  /** Whether the whole of `subject` matches; undefined for a bad pattern, so that `match` and `!match` both fail. */
  match(pattern: number, subject: number): boolean | undefined {
    return this.pattern(pattern)?.test(this.byteString(subject));
  }

  /** Undefined for a symbol that is no regular expression. */
  pattern(id: number): Pattern | undefined {
    if (!this.patterns.has(id)) this.patterns.set(id, compilePattern(this.byteString(id), this.tick));
    return this.patterns.get(id);
  }

  /** Soufflé takes powers in doubles. One that is out of range gives the least number, as on the x86. */
  numberPower(base: number, exponent: number): number {
    const power = base ** exponent;
    return Math.abs(power) < 2 ** 31 ? power : -(2 ** 31);
  }

  /** This keeps the low 32 bits of what fits in 64. */
  unsignedPower(base: number, exponent: number): number {
    const power = base ** exponent;
    return power < 2 ** 63 ? power : 0;
  }

  floatPower(base: number, exponent: number): number {
    return base === 1 || (base === -1 && Math.abs(exponent) === Number.POSITIVE_INFINITY) ? 1 : base ** exponent;
  }

  /** A float that is out of range gives the least number, as on the x86. */
  truncate(bits: number): number {
    const value = bitsToFloat(bits);
    return Math.abs(value) < 2 ** 31 ? value | 0 : -(2 ** 31);
  }

  private byteString(id: number): string {
    return this.text.symbols.bytesOf(id).toString("latin1");
  }
}
