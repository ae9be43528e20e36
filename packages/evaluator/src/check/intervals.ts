/** Interval arithmetic on the values that the store has, by which most operations are known not to fail. */
import type { Aggregate, Operation, Term, VariableId } from "@backout/datalog/model";
import { EMPTY, GREATEST, type Interval, LEAST } from "../access/extent.js";
import { constantBits } from "../builtins/constants.js";
import type { Runtime } from "../builtins/runtime.js";
import { variablesOf } from "../plan/query.js";
import type { Part, Risk } from "./parts.js";

const ANY: Interval = [LEAST, GREATEST];
/** No symbol has more bytes: a line of facts and a text that is built are limited to less. */
const LONGEST_SYMBOL = 2 ** 30;

export interface Columns {
  readonly runtime: Runtime;
  intervalOf(relation: number, column: number): Interval;
}

/** The intervals of the variables of one body. They hold whichever of its parts fail, and so leave others unasked. */
export class Intervals {
  private readonly known = new Map<VariableId, Interval>();

  /** `outer` has the intervals of those that are `given`, if they are the keys of an aggregate. */
  constructor(
    private readonly columns: Columns,
    private readonly parts: readonly Part[],
    private readonly given: readonly VariableId[],
    private readonly outer?: Intervals,
  ) {}

  /** Those of the parts, at any depth, that may fail themselves. */
  risky(): Part[] {
    return this.parts.flatMap((part) => [
      ...(part.members ? this.within(part).risky() : []),
      ...(part.risk && this.mayFail(part, part.risk) ? [part] : []),
    ]);
  }

  private mayFail(part: Part, risk: Risk): boolean {
    if ("unfit" in risk) return !fits(risk.type, this.aggregated(part));
    const { operator, type, overflows } = risk.failing;
    const a = this.term(risk.left);
    const b = operator === "match" ? a : this.term(risk.right);
    if (isEmpty(a) || isEmpty(b)) return false;
    if (operator === "match") return a[0] !== a[1] || this.columns.runtime.pattern(a[0]) === undefined;
    if (operator === "/" || operator === "%") return has(b, 0) || (overflows && has(a, LEAST) && has(b, -1));
    return !fits(type, exactly(operator, type, a, b));
  }

  private of(id: VariableId): Interval {
    if (this.given.includes(id)) return this.outer?.of(id) ?? ANY;
    // Within a cycle of equalities, nothing is known.
    if (!this.known.has(id)) this.known.set(id, ANY).set(id, this.bind(id));
    return this.known.get(id) as Interval;
  }

  /** Within every atom that is always asked. Without one, within one of the parts that can bind it. */
  private bind(id: VariableId): Interval {
    const own = this.parts.filter(({ literal }) => variablesOf(literal).includes(id));
    const sure = own.filter(({ literal, needs }) => literal.kind === "atom" && needs.length === 0);
    const each = (sure.length > 0 ? sure : own).map((part) => (part.needs.includes(id) ? EMPTY : this.by(part, id)));
    if (sure.length > 0) return [Math.max(...each.map(([low]) => low)), Math.min(...each.map(([, high]) => high))];
    return own.length === 0 ? ANY : hull(each.flatMap((it) => (isEmpty(it) ? [] : it)));
  }

  private by(part: Part, id: VariableId): Interval {
    const { literal } = part;
    const isOwn = (term: Term | { kind: "wildcard" }): boolean => term.kind === "variable" && term.id === id;
    switch (literal.kind) {
      case "atom":
        return this.columns.intervalOf(literal.relation, literal.terms.findIndex(isOwn));
      case "equality":
        if (literal.isCast) return ANY;
        return isOwn(literal.left) ? this.term(literal.right) : isOwn(literal.right) ? this.term(literal.left) : EMPTY;
      case "range":
        if (literal.result !== id) return EMPTY;
        return this.word(literal.type, hull([...this.term(literal.from), ...this.term(literal.to)]));
      case "aggregate":
        return literal.result === id ? this.word(literal.type, this.aggregated(part)) : EMPTY;
      default:
        return literal.kind === "record" ? ANY : EMPTY;
    }
  }

  term(term: Term): Interval {
    if (term.kind === "variable") return this.of(term.id);
    if (term.kind === "call") return ANY;
    if (term.kind !== "operation") {
      // To intern a symbol here would change what `ord` gives for later ones.
      const { store } = this.columns.runtime;
      return term.kind === "symbol" && store.symbols.find(term.text) < 0 ? ANY : hull([constantBits(store, term)]);
    }
    const { operator, type, operands } = term;
    if (operator === "strlen") return [0, LONGEST_SYMBOL];
    if (operands.length === 0) return ANY;
    const [a, b] = operands.map((operand) => this.term(operand));
    if (isEmpty(a) || (b && isEmpty(b))) return EMPTY;
    return operands.length > 2 ? ANY : this.word(type, exactly(operator, type, a, b));
  }

  /** Each member is a row of each atom. */
  private aggregated(part: Part): Interval | undefined {
    const { operator, type, body } = part.literal as Aggregate;
    const { relations } = this.columns.runtime.store;
    const [low, high] = this.within(part).of(part.members?.value as VariableId);
    if (operator === "mean" || (type === "unsigned" && low < 0)) return undefined;
    if (operator === "min" || operator === "max") return [low, high];
    if (body.some(({ kind }) => kind === "range")) return undefined;
    const most = body.reduce((count, it) => count * (it.kind === "atom" ? relations[it.relation].size : 1), 1);
    return [most * Math.min(0, low), most * Math.max(0, high)];
  }

  private within({ literal, members }: Part): Intervals {
    return new Intervals(this.columns, members?.parts ?? [], (literal as Aggregate).keys, this);
  }

  /** The int32s of some integers. With 64 bits, the order of int32s is not that of their values. */
  private word(type: Operation["type"], exact: Interval | undefined): Interval {
    const isPlain = this.columns.runtime.wide === undefined && fits(type, exact) && fits("number", exact);
    return isPlain ? (exact as Interval) : ANY;
  }
}

/** The true results of an operation on integers, if they are known. */
function exactly(operator: Operation["operator"], type: Operation["type"], a: Interval, b = a): Interval | undefined {
  if (type !== "number" && (type !== "unsigned" || a[0] < 0 || b[0] < 0)) return undefined;
  const size = Math.max(-a[0], a[1]);
  switch (operator) {
    case "+":
      return [a[0] + b[0], a[1] + b[1]];
    case "-":
      return [a[0] - b[1], a[1] - b[0]];
    case "neg":
      return [-a[1], -a[0]];
    case "*":
      return hull(a.flatMap((x) => b.map((y) => x * y)));
    case "/":
      return [a[0] < 0 || b[0] < 0 ? -size : 0, size];
    case "%": {
      const most = Math.min(size, Math.max(-b[0], b[1]));
      return [a[0] < 0 ? -most : 0, most];
    }
    case "band":
      return a[0] >= 0 || b[0] >= 0 ? [0, Math.min(...[a, b].flatMap(([low, high]) => (low < 0 ? [] : high)))] : ANY;
    case "min":
    case "max":
      return hull([...a, ...b]);
    default:
      return undefined;
  }
}

function fits(type: Operation["type"], exact: Interval | undefined): boolean {
  if (exact === undefined || (type !== "number" && type !== "unsigned")) return false;
  return type === "number" ? exact[0] >= LEAST && exact[1] <= GREATEST : exact[0] >= 0 && exact[1] < 2 ** 32;
}

function hull(values: readonly number[]): Interval {
  return [Math.min(...values), Math.max(...values)];
}

function has([low, high]: Interval, value: number): boolean {
  return low <= value && value <= high;
}

function isEmpty([low, high]: Interval): boolean {
  return low > high;
}
