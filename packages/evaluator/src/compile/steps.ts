import type { Aggregate, Argument, Range, RecordPattern } from "@backout/datalog/model";
import type { Step } from "../plan/plan.js";
import type { Unfit } from "../plan/query.js";
import { WEIGHTS } from "./looks.js";
import type { Source } from "./source.js";
import { bitsSource, emitTerm, numberingSource, numberSource } from "./terms.js";
import { wide } from "./wide-terms.js";

/** The steps that make values without reading a relation themselves. */

export function argumentSource(source: Source, term: Argument): string {
  if (term.kind === "wildcard") throw new Error("a wildcard has no value");
  return term.kind === "variable" ? source.valueOf(term.id) : source.constant(term);
}

export function emitBind(source: Source, { variable, term, numbering }: Step & { kind: "bind" }): void {
  const value = emitTerm(source, term);
  const index = numbering && emitTerm(source, numbering);
  source.bind(variable, index === undefined ? value : `${numberingSource(source, index)}.idOf(${value})`);
}

export function emitPack(source: Source, { record, fields }: RecordPattern): void {
  const scratch = source.local(source.freshName("fields"), `site.runtime.fields(${fields.length})`);
  for (const [at, field] of fields.entries()) source.line(`${scratch}[${at}] = ${argumentSource(source, field)};`);
  source.bind(record, `${records(source)}.pack(${scratch}, ${fields.length})`);
}

export function emitUnpack(source: Source, { record, fields }: RecordPattern): void {
  const id = source.valueOf(record);
  source.require(`${records(source)}.hasArity(${id}, ${fields.length})`);
  for (const [at, field] of fields.entries()) {
    const value = `records.field(${id}, ${at})`;
    if (field.kind === "variable") source.unify(field.id, value);
    else if (field.kind !== "wildcard") source.require(`${value} === ${source.constant(field)}`);
  }
}

function records(source: Source): string {
  return source.local("records", "site.runtime.records");
}

/** A step of 0 gives `from` alone, unless the range is empty. */
export function emitRange(source: Source, range: Range): void {
  const { type, result } = range;
  const [from, to, given] = [range.from, range.to, range.step].map(
    (term) => term && source.named("bound", numberSource(source, type, emitTerm(source, term))),
  );
  const step = given ?? source.named("step", `${from} <= ${to} ? 1 : -1`);
  const isInside = (at: string): string =>
    `(${step} > 0 ? ${at} < ${to} : ${step} < 0 ? ${at} > ${to} : ${at} !== ${to})`;
  if (type !== "float" && source.isBound(result)) {
    const at = numberSource(source, type, source.valueOf(result));
    const isOnStep = source.isWide
      ? `${wide(source)}.isOnStep(${at}, ${from}, ${step})`
      : `(${at} === ${from} || ((${at} - ${from}) % ${step} === 0 && (${at} - ${from}) / ${step} > 0))`;
    source.require(`${isInside(at)} && ${isOnStep}`);
    return;
  }
  const [at, last] = [source.freshName("at"), source.freshName("last")];
  const next = nextSource(source, type, at, step);
  source.openLoop(
    `for (let ${at} = ${from}, ${last} = NaN; ${at} !== ${last} && ${isInside(at)}; ${last} = ${at}, ${at} = ${next})`,
  );
  source.spend(WEIGHTS.row);
  source.unify(result, bitsSource(source, type, at));
}

function nextSource(source: Source, type: Range["type"], at: string, step: string): string {
  if (type === "float") return source.isWide ? `${at} + ${step}` : `Math.fround(${at} + ${step})`;
  return source.isWide ? `${wide(source)}.next(${at}, ${step})` : `${at} + ${step}`;
}

/** An aggregate has one value or none, except between the bounds, where it has each that its members allow. */
export function emitAggregate(source: Source, aggregate: Aggregate | Unfit): void {
  const index = source.aggregates.push("unfit" in aggregate ? aggregate.unfit : aggregate) - 1;
  const groups = source.local(`groups${index}`, `site.aggregates[${index}]`);
  for (const [at, key] of aggregate.keys.entries()) source.line(`${groups}.key[${at}] = ${source.valueOf(key)};`);
  const start = source.named(
    "start",
    `${groups}.find(${source.fromFrame("positive")}, ${source.fromFrame("negative")}) || ${groups}.compute()`,
  );
  if ("unfit" in aggregate) {
    source.require(`${groups}.unfit.has(${start})`);
    source.bind(aggregate.result, start);
    return;
  }
  const [at, end] = [source.freshName("at"), source.named("end", `${start} + ${groups}.results.items[${start}]`)];
  source.openLoop(`for (let ${at} = ${start} + 1; ${at} <= ${end}; ${at}++)`);
  source.spend(WEIGHTS.row);
  source.unify(aggregate.result, `${groups}.results.items[${at}]`);
}
