import type { Directive, RelationDeclaration, RelationId } from "../program.js";
import type { Report } from "../report.js";
import {
  type DirectiveStatement,
  type FlatStatement,
  type Name,
  type RelationStatement,
  statementsOf,
} from "../syntax/tree.js";
import { didYouMean } from "../text/spelling.js";
import type { NamedField } from "../typing/hierarchy.js";
import { firstOfEachName } from "./names.js";
import { attributesOf, resolveFields, type Types } from "./types.js";

export interface NamedRelation {
  readonly id: RelationId;
  readonly fields: readonly NamedField[];
  readonly inline: boolean;
  readonly eqrel: boolean;
  readonly declaration: RelationDeclaration;
}

/** The guard of changed rules: the one relation whose name no source can spell. */
export const GUARD = "@rule";

export function declareRelations(
  statements: readonly FlatStatement[],
  types: Types,
  report: Report,
): Map<string, NamedRelation> {
  const declared = firstOfEachName(statementsOf(statements, "relation"), "relation", report);
  const directives = new Map<string, DirectiveStatement[]>(declared.map(({ name }) => [name.text, []]));
  for (const directive of statementsOf(statements, "directive")) {
    const list = directives.get(directive.relation.text);
    if (list) list.push(directive);
    else reportUnknownRelation(directive.relation, directives.keys(), report);
  }
  const [neverInline, unwarned] = ["inline-exclude", "suppress-warnings"].map((pragma) =>
    statementsOf(statements, "pragma").flatMap(({ key, value }) => (key === pragma ? value.split(",") : [])),
  );
  const derived = new Set(
    statementsOf(statements, "clause").flatMap(({ subsumptive, heads }) =>
      subsumptive ? [] : heads.map(({ name }) => name),
    ),
  );
  const subsumed = new Set(
    statementsOf(statements, "clause").flatMap(({ subsumptive, heads }) => (subsumptive ? [heads[0].name] : [])),
  );
  return new Map(
    declared.map((statement, id) => {
      const { name, qualifiers } = statement;
      firstOfEachName(statement.attributes, "attribute", report);
      const fields = resolveFields(statement.attributes, types, report);
      const declaration: RelationDeclaration = {
        name: name.text,
        attributes: attributesOf(fields),
        position: name.position,
        hidden: name.text.includes("@"),
        ...(name.text === GUARD ? { factsIn: id } : {}),
        choices: choiceColumns(statement, report),
        ...magicOf(qualifiers),
        ...readDirectives(directives.get(name.text) ?? [], report),
      };
      const isEmpty = !derived.has(name.text) && declaration.inputs.length === 0;
      if (isEmpty && !unwarned.includes("*") && !unwarned.includes(name.text)) {
        const mend = 'Give it one of them. If it is meant to be empty, name it in .pragma "suppress-warnings".';
        report.warn(name.position, `${name.text} has no rule, fact or .input, so it is always empty`, mend);
      }
      const inline =
        qualifiers.includes("inline") && !qualifiers.includes("no_inline") && !neverInline.includes(name.text);
      const relation = { id, fields, inline, eqrel: qualifiers.includes("eqrel"), declaration };
      checkQualifiers(statement, relation, types, report);
      // What closes or prunes a relation needs all of its tuples in one place.
      const needsTuples = relation.eqrel || subsumed.has(name.text) || statement.choices.length > 0;
      return [name.text, { ...relation, inline: inline && !needsTuples }];
    }),
  );
}

export function reportUnknownRelation({ text, position }: Name, known: Iterable<string>, report: Report): void {
  report.error(
    position,
    `the relation ${text} is not declared`,
    didYouMean(text, known) ?? `Declare it: .decl ${text}(...)`,
  );
}

function checkQualifiers(
  { name, attributes }: RelationStatement,
  relation: NamedRelation,
  types: Types,
  report: Report,
): void {
  const { inputs, outputs, printSize } = relation.declaration;
  if (types.named.has(name.text) && !["number", "unsigned", "float", "symbol"].includes(name.text)) {
    report.error(name.position, `${name.text} is already the name of a type`, "Rename one of them.");
  }
  if (relation.inline && (inputs.length > 0 || outputs.length > 0 || printSize)) {
    report.error(name.position, `${name.text} is read or written, so it cannot be inline`, "Remove inline.");
  }
  if (relation.eqrel && (attributes.length !== 2 || attributes[0].type.text !== attributes[1].type.text)) {
    const mend = `Declare it as ${name.text}(a: T, b: T), or remove eqrel.`;
    report.error(name.position, `the equivalence relation ${name.text} needs two attributes of one type`, mend);
  }
}

function magicOf(qualifiers: readonly string[]): Pick<RelationDeclaration, "magic"> {
  if (qualifiers.includes("no_magic") || qualifiers.includes("eqrel")) return { magic: false };
  return qualifiers.includes("magic") ? { magic: true } : {};
}

function choiceColumns({ name, attributes, choices }: RelationStatement, report: Report): number[][] {
  const names = attributes.map((attribute) => attribute.name.text);
  return choices.map((domain) => {
    for (const { text, position } of domain) {
      if (names.includes(text)) continue;
      report.error(
        position,
        `${name.text} has no attribute ${text}`,
        didYouMean(text, names) ?? `It has ${names.join(", ")}.`,
      );
    }
    return [...new Set(domain.map(({ text }) => names.indexOf(text)))];
  });
}

function readDirectives(
  directives: readonly DirectiveStatement[],
  report: Report,
): Pick<RelationDeclaration, "inputs" | "outputs" | "printSize" | "sizeLimit"> {
  const of = (kind: DirectiveStatement["directive"]): DirectiveStatement[] =>
    directives.filter(({ directive }) => directive === kind);
  for (const { directive, relation } of [...of("printsize").slice(1), ...of("limitsize").slice(1)]) {
    report.error(relation.position, `${relation.text} already has a .${directive}`, "Remove one of them.");
  }
  const limit = of("limitsize").at(0);
  if (limit && !/^\d+$/.test(limit.options.n ?? "")) {
    report.error(
      limit.relation.position,
      ".limitsize needs a whole number n",
      `Write .limitsize ${limit.relation.text}(n=100).`,
    );
  }
  return {
    inputs: of("input").map((directive) =>
      readTransfer(directive, ["file", "stdin", "json", "jsonfile", "sqlite"], report),
    ),
    outputs: of("output").map((directive) =>
      readTransfer(directive, ["file", "stdout", "stdoutprintsize", "json", "jsonfile", "sqlite"], report),
    ),
    printSize: of("printsize").length > 0,
    ...(limit ? { sizeLimit: Number(limit.options.n) } : {}),
  };
}

function readTransfer(
  { directive, relation, options }: DirectiveStatement,
  known: readonly string[],
  report: Report,
): Directive {
  const { IO = "file" } = options;
  if (!known.includes(IO)) {
    report.error(
      relation.position,
      `IO=${IO} is not a kind of ${directive}`,
      didYouMean(IO, known) ?? `Use one of ${known.join(", ")}.`,
    );
  }
  return { options, position: relation.position };
}
