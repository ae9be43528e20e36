/**
 * A checked, stratified program as plain data: what the front end gives and every later stage reads.
 *
 * Components, disjunction, multiple heads, `inline`, `eqrel` and aggregate witnesses are gone by now. At run time every
 * value is an int32: a number, the bits of an unsigned or a float, a symbol's id or a record's id. With a word
 * size of 64, the store's `Words` tell which number an int32 stands for.
 */
export interface Program {
  /** Starts with number, unsigned, float and symbol, in that order. Subtypes and unions are resolved to their base. */
  readonly types: readonly ValueType[];
  readonly relations: readonly RelationDeclaration[];
  readonly rules: readonly Rule[];
  readonly subsumptions: readonly Subsumption[];
  /** Every relation is in exactly one stratum, and a stratum reads only itself and earlier ones. */
  readonly strata: readonly Stratum[];
  readonly functors: readonly FunctorDeclaration[];
  readonly pragmas: readonly { readonly key: string; readonly value: string; readonly position: Position }[];
  /** Left out for 32. */
  readonly wordSize?: 64;
  /** A word size of 32 was asked for. Where none was, an integer that does not fit stops the evaluation. */
  readonly wraps?: true;
}

/** The bits of a number, an unsigned and a float. */
export type WordSize = 32 | 64;

/** Indexes into the lists of a `Program`, and into `Rule.variables`. */
export type TypeId = number;
export type RelationId = number;
export type RuleId = number;
export type VariableId = number;

/** Lines and columns count from 1. A place in a fact file has no column. */
export interface Position {
  readonly file: string;
  readonly line: number;
  readonly column?: number;
}

export type NumericType = "number" | "unsigned" | "float";
export type PrimitiveType = NumericType | "symbol";

/** A record is the record of its fields, and `nil` is 0. An ADT value is the record `[branch index, ...fields]`. */
export type ValueType =
  | { readonly kind: PrimitiveType }
  | { readonly kind: "record"; readonly name: string; readonly fields: readonly Attribute[] }
  | { readonly kind: "adt"; readonly name: string; readonly branches: readonly Branch[] };

export interface Attribute {
  readonly name: string;
  readonly type: TypeId;
}

export interface Branch {
  readonly name: string;
  readonly fields: readonly Attribute[];
}

export interface RelationDeclaration {
  /** Qualified, as in `analysis.Reachable`. The name of a hidden relation holds an `@`, so no source can name it. */
  readonly name: string;
  readonly attributes: readonly Attribute[];
  readonly position: Position;
  /** Made by the front end. Proofs and differences look through it. */
  readonly hidden: boolean;
  /** In a mix of two programs: the old one's, where the new one gives the name to another relation, which comes first. */
  readonly isFormer?: true;
  /** A demand of magic sets. Its rules have only a part of some body, so a term that is undefined there is no error. */
  readonly isDemand?: true;
  /**
   * Set exactly for `.input` relations: the relation that holds the facts. No rule derives into that one, so an input
   * with rules of its own keeps its facts in a hidden relation, from which a hidden rule copies. Otherwise, itself.
   */
  readonly factsIn?: RelationId;
  readonly inputs: readonly Directive[];
  readonly outputs: readonly Directive[];
  readonly printSize: boolean;
  /** Choice domains: each is a set of columns on which no two tuples agree. */
  readonly choices: readonly (readonly number[])[];
  /** `.limitsize`: the recursion stops once the relation has this many tuples. */
  readonly sizeLimit?: number;
  /** True for `magic`. False for `no_magic`, and for an `eqrel`, a part of which is no equivalence. */
  readonly magic?: boolean;
  /** For an `eqrel`: the hidden relation of its classes. Its own one rule pairs up the members that share an anchor. */
  readonly classes?: RelationId;
  /**
   * For the classes of an `eqrel`: the hidden relation that the source's rules derive into. A row is a member and an
   * **anchor**, some member that these links join it to. No result changes if an engine leaves rows out, as long as each
   * class keeps one anchor for all its members.
   */
  readonly links?: RelationId;
  /**
   * A hidden relation that pairs a key, in all columns but the last, with members of an `eqrel` that the key joins. No class changes
   * if an engine leaves rows out, as long as each key keeps one: its **representative**.
   */
  readonly hasRepresentatives?: true;
}

/** An `.input` or `.output` with its options as written, quotes and escapes resolved. */
export interface Directive {
  readonly options: Readonly<Record<string, string>>;
  readonly position: Position;
}

export interface FunctorDeclaration {
  readonly name: string;
  readonly parameters: readonly TypeId[];
  readonly result: TypeId;
  /** Whether its C function takes Soufflé's tables, and ids in them. */
  readonly stateful?: boolean;
  readonly position: Position;
}

export interface Stratum {
  readonly relations: readonly RelationId[];
  /** The rules whose heads are in `relations`. */
  readonly rules: readonly RuleId[];
  /** Whether some rule here reads a relation of this stratum. */
  readonly recursive: boolean;
}

/** A fact in the program is a rule whose body is empty, or binds the head's variables by equalities and records. */
export interface Rule {
  readonly head: Atom;
  /** A conjunction in source order. Some order of it binds every variable; the planner finds that order. */
  readonly body: readonly Literal[];
  /** Every variable of the rule, those inside aggregates too. One that the front end made has an `@` in its name. */
  readonly variables: readonly Attribute[];
  readonly position: Position;
  /** The source text of the clause that this rule comes from. Empty for a rule that the front end made. */
  readonly text: string;
  /** `.plan` hints: for each version, the positive atoms' indexes in `body`, in the order to join them. */
  readonly plans?: readonly { readonly version: number; readonly order: readonly number[] }[];
  /** Rules that link members only to representatives derive in place of the written one, by which their heads are proved. */
  readonly onlyFor?: "deriving" | "proving";
}

/** `A <= B :- rest.`: `head` is A, and `body` is A, B and then the rest. A tuple never subsumes itself. */
export type Subsumption = Rule;

export type Literal = Atom | Negation | Equality | Comparison | RecordPattern | Range | Aggregate;

/** Arguments are flat: the front end names any other term by a variable, with an `implicit` literal. */
export interface Atom {
  readonly kind: "atom";
  readonly relation: RelationId;
  /** A head has no wildcard. */
  readonly terms: readonly Argument[];
  readonly position: Position;
  /** The atom on an `eqrel` that this one stands for, alone or with the next. */
  readonly written?: Atom;
}

export interface Negation {
  readonly kind: "negation";
  readonly relation: RelationId;
  readonly terms: readonly Argument[];
  readonly position: Position;
  readonly written?: Negation;
}

/** Both sides have the same bits. A side that is a variable may be bound by the other. */
export interface Equality {
  readonly kind: "equality";
  readonly left: Term;
  readonly right: Term;
  readonly type: TypeId;
  /** Not in the source: it names a nested term. */
  readonly implicit: boolean;
  /** It stands for an `as`, and has `ord` of a variable on the right. Either side binds the other. */
  readonly isCast?: true;
  readonly position: Position;
}

export type ComparisonOperator = "=" | "!=" | "<" | "<=" | ">" | ">=" | "match" | "!match" | "contains" | "!contains";

/**
 * A test that binds nothing. Floats compare as IEEE numbers, and symbols by their bytes. `match(left, right)` has the
 * pattern on the left, and `contains(left, right)` the part.
 */
export interface Comparison {
  readonly kind: "comparison";
  readonly operator: ComparisonOperator;
  readonly left: Term;
  readonly right: Term;
  readonly type: TypeId;
  readonly position: Position;
}

/** `record` is the record of `fields`. Packs once every field is bound, or unpacks once `record` is. */
export interface RecordPattern {
  readonly kind: "record";
  readonly record: VariableId;
  readonly fields: readonly Argument[];
  readonly position: Position;
}

/** `result` takes each value from `from` up to, but without, `to`. With no step it moves by 1 towards `to`. */
export interface Range {
  readonly kind: "range";
  readonly result: VariableId;
  readonly type: NumericType;
  readonly from: Term;
  readonly to: Term;
  readonly step?: Term;
  readonly position: Position;
}

export type AggregateOperator = "count" | "sum" | "min" | "max" | "mean";

/**
 * Each match of `body` is one member: two matches that differ only under a wildcard are two members. With no member,
 * `count` and `sum` give 0 and the others fail. The body reads only earlier strata.
 */
export interface Aggregate {
  readonly kind: "aggregate";
  readonly operator: AggregateOperator;
  /** The type of `value`. `mean` gives a float whatever this is. */
  readonly type: NumericType;
  readonly result: VariableId;
  /** Absent for `count`. */
  readonly value?: Term;
  /** The variables of `body` and `value` that the enclosing body binds. No other one occurs outside the aggregate. */
  readonly keys: readonly VariableId[];
  readonly body: readonly Literal[];
  readonly position: Position;
  /** What the source has in its place, where that reads an `eqrel`. */
  readonly written?: Negation | Aggregate;
}

export type Argument = Variable | Constant | SymbolConstant | Wildcard;
export type Term = Variable | Constant | SymbolConstant | Operation | FunctorCall;

export interface Variable {
  readonly kind: "variable";
  readonly id: VariableId;
}

/** A number, an unsigned, a float, `nil` or a branch index, as its int32. */
export interface Constant {
  readonly kind: "constant";
  readonly bits: number;
  /** The upper half of a word of 64 bits that is not from 0 to 2^31 - 1. `bits` is then only its lower half. */
  readonly high?: number;
}

export interface SymbolConstant {
  readonly kind: "symbol";
  readonly text: string;
}

export interface Wildcard {
  readonly kind: "wildcard";
}

/**
 * `min`, `max` and `cat` take two operands or more. `as` leaves no trace, except that between a number and a symbol or
 * record it is an equality with `ord`. A second operand of `ord`, which no source has, picks a numbering of the store.
 */
export type Operator =
  | ("+" | "-" | "*" | "/" | "%" | "^" | "neg" | "min" | "max")
  | ("band" | "bor" | "bxor" | "bnot" | "bshl" | "bshr" | "bshru" | "land" | "lor" | "lxor" | "lnot")
  | ("cat" | "strlen" | "substr" | "ord" | "autoinc")
  | ("to_number" | "to_unsigned" | "to_float" | "to_string");

export interface Operation {
  readonly kind: "operation";
  readonly operator: Operator;
  /** The type of the first operand, which picks the overload: `number` where there is none, or it is a record. */
  readonly type: PrimitiveType;
  readonly operands: readonly Term[];
}

export interface FunctorCall {
  readonly kind: "call";
  /** An index into `Program.functors`. */
  readonly functor: number;
  readonly operands: readonly Term[];
}
