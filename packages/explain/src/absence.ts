import type { Atom, Rule } from "@backout/datalog/model";
import type { TuplePattern } from "@backout/facts";
import { formatPattern, rowsMatching } from "@backout/facts/internal";
import { argumentValue, attempt, firstMatch, type Move } from "@backout/provenance";
import { asWritten, LiteralText } from "./literal-text.js";
import type { NodeOf, Site } from "./literals.js";
import type { Prover } from "./prover.js";
import { oneLine } from "./table.js";

/** The node of a tuple that holds in neither state: for each rule that could derive it, where that fails after the update. */
export function absenceNode(prover: Prover, tuple: TuplePattern): number {
  const { scene, table } = prover;
  const { engine } = scene.subject;
  const { name, factsIn } = engine.program.relations[tuple.relation];
  const children = scene.writtenRulesFor(tuple.relation).flatMap((rule) => attemptNode(prover, rule, tuple) ?? []);
  const isEquivalence = scene.rulesFor(scene.copyOf(tuple.relation, "after")).some((id) => {
    const { text, body } = engine.program.rules[id];
    return text === "" && body.filter((literal) => !scene.guardTuple(literal)).length > 1;
  });
  const notes = [
    ...(factsIn === undefined ? [] : [`it is not among the facts of ${name}`]),
    ...(factsIn === undefined && children.length === 0 ? ["no rule's head matches it"] : []),
    ...(isEquivalence ? ["no other pairs of the eqrel imply it"] : []),
  ];
  const note = notes.length > 0 ? { note: notes.join(", and ") } : {};
  return table.add({
    kind: "tuple",
    text: formatPattern(engine, tuple),
    before: false,
    after: false,
    children,
    ...note,
  });
}

function attemptNode(prover: Prover, rule: Rule, tuple: TuplePattern): number | undefined {
  const { scene, table, literals, rivals } = prover;
  const found = attempt(
    scene.subject.engine,
    rule,
    tuple.values,
    scene.sides.bits.after,
    scene.subject.prerequisitesOf?.(rule, tuple.values),
  );
  if (found === undefined) return undefined;
  const nodeOf: NodeOf = (premise, side) => prover.request(premise, side, 1);
  const site: Site = { rule, values: found.values, side: "after", nodeOf };
  const text = oneLine(rule.text);
  const derived = { ...tuple, relation: scene.copyOf(tuple.relation, "after") };
  const children = [
    ...literals.matched(site, found.matched, found.premises),
    found.failed ? failureNode(prover, site, found.failed) : rivals.of(derived, "after", nodeOf),
  ];
  return table.add({ kind: "attempt", text, before: false, after: false, children, rule: table.rule(rule) });
}

function failureNode(prover: Prover, site: Site, { literal, literals }: Move): number {
  const { engine } = prover.scene.subject;
  const { rule, values } = site;
  const matchOf = (body: Move["literals"], side: "before" | "after"): ReturnType<typeof firstMatch> =>
    firstMatch(engine, body, prover.scene.numberedAs(side, rule, values), prover.scene.sides.bits[side], rule.position);
  if (prover.scene.guardTuple(literal)) return prover.literals.condition(site, literal, false);
  if (literal.kind === "atom" && literal.written) {
    const { relation, terms } = literal.written;
    const pattern = { relation, values: terms.map((term) => argumentValue(engine.store, term, values)) };
    return missingAtomNode(
      prover,
      site,
      literal.written,
      rowsMatching(engine.store, pattern, prover.scene.sides.bits.before)[0],
    );
  }
  if (literal.kind === "atom")
    return missingAtomNode(prover, site, literal, matchOf(literals, "before")?.premises[0].row);
  if (asWritten(literal).kind !== "negation") return prover.literals.condition(site, literal, false);
  // The tuples that a negation fails on are found by the values of its terms. A term that has none fails by itself.
  const terms = literals.filter((other) => other !== literal);
  const named = matchOf(terms, "after");
  if (named !== undefined) return prover.literals.condition({ ...site, values: named.values }, literal, false);
  const text = new LiteralText(prover.scene, rule, values).of(literal);
  const note = "a term has no value";
  return prover.table.add({ kind: "constraint", text, before: false, after: false, children: [], note });
}

/** `oldRow` matched the atom before the update. */
function missingAtomNode(
  { scene, table, literals }: Prover,
  site: Site,
  atom: Atom,
  oldRow: number | undefined,
): number {
  const { relation, terms } = atom;
  const old = oldRow === undefined ? [] : [literals.premise({ ...site, side: "before" }, { relation, row: oldRow })];
  const isGround = terms.every((term) => argumentValue(scene.subject.engine.store, term, site.values) !== undefined);
  if (isGround && old.length > 0) return old[0];
  const text = new LiteralText(scene, site.rule, site.values).of(atom);
  return table.add({ kind: "tuple", text, before: old.length > 0, after: false, children: old });
}
