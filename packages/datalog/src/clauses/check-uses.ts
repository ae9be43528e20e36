import type { Declarations } from "../declarations/declare.js";
import { reportUnknownRelation } from "../declarations/relations.js";
import { findType } from "../declarations/types.js";
import type { Position } from "../program.js";
import { counted, type Report } from "../report.js";
import type { Clause, Expression, ExpressionOf } from "../syntax/tree.js";
import { type Node, operandsOf, walk } from "../syntax/walk.js";
import { didYouMean } from "../text/spelling.js";
import { SIGNATURES } from "../typing/signatures.js";

/** Whether every name in the clause is declared, with as many arguments as it has, and every `_` may be where it is. */
export function checkUses(clause: Clause, declarations: Declarations, report: Report): boolean {
  const errorsBefore = report.errorCount;
  const check = (node: Node): void => {
    checkName(node, declarations, report);
    checkWildcards(node, report);
  };
  walk(clause.body, check);
  for (const head of clause.subsumptive ? [] : clause.heads) {
    walk(head, check);
    for (const operand of head.operands) checkHeadTerm(operand, report);
  }
  if (clause.subsumptive) checkSubsumption(clause, report);
  else if (clause.body.kind === "and" && clause.body.formulas.length === 0)
    walk(clause.heads[0], (node) => checkFactTerm(node, report));
  return report.errorCount === errorsBefore;
}

function checkName(node: Node, { relations, types, functors }: Declarations, report: Report): void {
  if (node.kind === "predicate") {
    const fields = relations.get(node.name)?.fields;
    if (fields) checkArity(node, fields, report);
    else reportUnknownRelation({ text: node.name, position: node.position }, relations.keys(), report);
  } else if (node.kind === "branch") {
    const fields = types.branches.get(node.name)?.fields;
    if (fields) checkArity(node, fields, report);
    else {
      const mend =
        didYouMean(node.name, types.branches.keys()) ?? `Declare it in an ADT: .type T = ${node.name} {...} | ...`;
      report.error(node.position, `the branch ${node.name} is not declared`, mend);
    }
  } else if (node.kind === "call") {
    const parameters = functors.get(node.name)?.parameters;
    if (parameters) checkArity(node, parameters, report);
    else {
      const mend = didYouMean(node.name, functors.keys()) ?? `Declare it: .functor ${node.name}(...): type`;
      report.error(node.position, `the functor ${node.name} is not declared`, mend);
    }
  } else if (node.kind === "cast") findType({ text: node.name, position: node.position }, types, report);
  else if (node.kind === "operation") checkOperandCount(node, report);
}

function checkArity(
  use: { readonly name: string; readonly operands: readonly Expression[]; readonly position: Position },
  declared: readonly { readonly name: string }[],
  report: Report,
): void {
  if (use.operands.length === declared.length) return;
  report.error(
    use.position,
    `${use.name} takes ${counted(declared.length, "argument")}, but has ${use.operands.length} here`,
    `It is declared as ${use.name}(${declared.map(({ name }) => name).join(", ")}).`,
  );
}

function checkOperandCount({ operator, operands, position }: ExpressionOf<"operation">, report: Report): void {
  const [least, most] = SIGNATURES[operator].arity;
  if (operands.length >= least && operands.length <= most) return;
  const wanted = least === most ? counted(least, "argument") : `${least} or ${most} arguments`;
  report.error(position, `${operator} takes ${wanted}, but has ${operands.length} here`);
}

function checkWildcards(node: Node, report: Report): void {
  if (node.kind !== "constraint" && node.kind !== "operation" && node.kind !== "call" && node.kind !== "aggregate")
    return;
  // `_ = min ...` asks only for the witnesses, and `_ = [...]` always holds.
  if (
    node.kind === "constraint" &&
    node.operator === "=" &&
    node.operands.some(({ kind }) => kind === "aggregate" || kind === "record")
  )
    return;
  for (let operand of node.operands) {
    while (operand.kind === "cast") operand = operand.operands[0];
    if (operand.kind !== "wildcard") continue;
    report.error(
      operand.position,
      "_ has no value to compute with or to compare",
      "Use a variable that an atom binds.",
    );
  }
}

function checkHeadTerm(term: Expression, report: Report): void {
  if (term.kind === "wildcard")
    report.error(term.position, "a head cannot hold _", "Use a constant, or a variable of the body.");
  if (term.kind === "record" || term.kind === "branch" || term.kind === "cast") {
    for (const operand of operandsOf(term)) checkHeadTerm(operand, report);
  }
}

function checkFactTerm(node: Node, report: Report): void {
  if (node.kind !== "operation" || node.operator !== "autoinc") return;
  report.error(node.position, "a fact cannot hold autoinc()", "Write a number, or make it a rule.");
}

function checkSubsumption({ heads: [dominated], body }: Clause, report: Report): void {
  const dominating = body.kind === "and" ? body.formulas[1] : body;
  if (dominating.kind === "predicate" && dominating.name !== dominated.name) {
    const message = `a tuple of ${dominating.name} cannot subsume one of ${dominated.name}`;
    report.error(dominating.position, message, "Name the same relation on both sides of <=.");
  } else if (dominated.operands.length === 0) {
    report.error(
      dominated.position,
      `${dominated.name} has no attributes, so it has no two tuples to compare`,
      "Remove the clause.",
    );
  }
}
