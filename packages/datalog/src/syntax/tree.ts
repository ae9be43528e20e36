/** The source as it is written. Later stages reuse these shapes, with names qualified and bodies flattened. */
import type { AggregateOperator, ComparisonOperator, Operator, Position } from "../program.js";

export interface Name {
  readonly text: string;
  readonly position: Position;
}

export type Expression = { readonly position: Position } & (
  | { readonly kind: "variable"; readonly name: string }
  | { readonly kind: "wildcard" | "nil" }
  | { readonly kind: "string"; readonly text: string }
  | { readonly kind: "numeral"; readonly form: NumeralForm; readonly value: number; readonly text: string }
  | { readonly kind: "record"; readonly operands: readonly Expression[] }
  /** `name` is the branch, the functor, or the type cast to. */
  | { readonly kind: "branch" | "call" | "cast"; readonly name: string; readonly operands: readonly Expression[] }
  | { readonly kind: "operation"; readonly operator: Operator | "range"; readonly operands: readonly Expression[] }
  | {
      readonly kind: "aggregate";
      readonly operator: AggregateOperator;
      /** The value to fold: none for `count`. */
      readonly operands: readonly Expression[];
      readonly body: readonly Condition[];
    }
);

export type ExpressionOf<Kind extends Expression["kind"]> = Expression & { readonly kind: Kind };

/** An `integer` may be of any numeric type, and a `binary` of any but float. */
export type NumeralForm = "integer" | "binary" | "unsigned" | "float";

export interface Predicate {
  readonly kind: "predicate";
  readonly name: string;
  readonly negated: boolean;
  readonly operands: readonly Expression[];
  readonly position: Position;
}

export interface Constraint {
  readonly kind: "constraint";
  readonly operator: ComparisonOperator;
  readonly operands: readonly Expression[];
  readonly position: Position;
}

export type Condition =
  Predicate | Constraint | { readonly kind: "truth"; readonly holds: boolean; readonly position: Position };

/** Negation is already pushed down to the conditions. */
export type Formula = Condition | { readonly kind: "and" | "or"; readonly formulas: readonly Formula[] };

export interface Plan {
  readonly version: number;
  /** Atoms, counted from 1. */
  readonly order: readonly number[];
  readonly position: Position;
}

export interface Clause {
  readonly kind: "clause";
  readonly heads: readonly Predicate[];
  /** Of `A <= B :- rest.` it is A, B and the rest. */
  readonly body: Formula;
  readonly subsumptive: boolean;
  readonly plans: readonly Plan[];
  readonly text: string;
  readonly position: Position;
  /** The line of its full stop. */
  readonly endLine?: number;
  /** For one that an amendment has put in the place of another: the file of that place. */
  readonly home?: string;
}

/** One head and one conjunction of a clause. */
export interface Conjunction {
  readonly head: Predicate;
  readonly body: readonly Condition[];
  readonly clause: Clause;
}

export interface Field {
  readonly name: Name;
  readonly type: Name;
}

export type TypeDefinition =
  /** A union of one type is an alias, and a subtype has one base. */
  | { readonly kind: "subtype" | "union"; readonly of: readonly Name[] }
  | { readonly kind: "record"; readonly fields: readonly Field[] }
  | { readonly kind: "adt"; readonly branches: readonly { readonly name: Name; readonly fields: readonly Field[] }[] };

export interface TypeStatement {
  readonly kind: "type";
  readonly name: Name;
  readonly definition: TypeDefinition;
}

export interface RelationStatement {
  readonly kind: "relation";
  readonly name: Name;
  readonly attributes: readonly Field[];
  readonly qualifiers: readonly string[];
  readonly choices: readonly (readonly Name[])[];
}

export interface DirectiveStatement {
  readonly kind: "directive";
  readonly directive: "input" | "output" | "printsize" | "limitsize";
  readonly relation: Name;
  readonly options: Readonly<Record<string, string>>;
}

export interface FunctorStatement {
  readonly kind: "functor";
  readonly name: Name;
  readonly parameters: readonly Name[];
  readonly result: Name;
  readonly stateful: boolean;
}

export interface PragmaStatement {
  readonly kind: "pragma";
  readonly key: string;
  readonly value: string;
  readonly position: Position;
}

export interface ComponentReference {
  readonly name: Name;
  readonly arguments: readonly Name[];
}

export interface Component {
  readonly kind: "component";
  readonly name: Name;
  readonly parameters: readonly string[];
  readonly bases: readonly ComponentReference[];
  readonly statements: readonly Statement[];
}

/** What is left once components are instantiated. */
export type FlatStatement =
  Clause | TypeStatement | RelationStatement | DirectiveStatement | FunctorStatement | PragmaStatement;

export type Statement =
  | FlatStatement
  | Component
  | { readonly kind: "init"; readonly name: Name; readonly component: ComponentReference }
  | { readonly kind: "override"; readonly name: Name };

/** A program may have a million facts, and what is made of one is as soon made again as recalled. */
export function isBodiless({ body }: Clause): boolean {
  return body.kind === "and" && body.formulas.length === 0;
}

export function statementsOf<Kind extends Statement["kind"]>(
  statements: readonly Statement[],
  kind: Kind,
): (Statement & { readonly kind: Kind })[] {
  return statements.filter((statement): statement is Statement & { kind: Kind } => statement.kind === kind);
}
