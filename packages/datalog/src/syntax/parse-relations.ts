import { readString } from "./constants.js";
import type { Cursor } from "./cursor.js";
import { parseFields } from "./parse-types.js";
import type { DirectiveStatement, FlatStatement, Name } from "./tree.js";

const STORAGES = ["btree", "btree_delete", "brie", "eqrel"];
const DIRECTIVE_QUALIFIERS = ["input", "output", "printsize"] as const;
const QUALIFIERS = [...STORAGES, ...DIRECTIVE_QUALIFIERS, "overridable", "inline", "no_inline", "magic", "no_magic"];

export function parseRelations(cursor: Cursor): FlatStatement[] {
  cursor.next();
  const names = cursor.separated(",", () => cursor.name("a relation's name"));
  if (cursor.at("=") && cursor.at("debug_delta", 1)) {
    cursor.abandon(cursor.peek(1).position, "debug_delta relations are not supported", "Remove the declaration.");
  }
  const attributes = parseFields(cursor, "(", ")");
  const qualifiers = parseQualifiers(cursor);
  const choices = cursor.accept("choice-domain") ? cursor.separated(",", () => parseChoice(cursor)) : [];
  if (QUALIFIERS.includes(cursor.peek().kind))
    cursor.unexpected("a new statement", "Put qualifiers before choice-domain.");
  const directives = DIRECTIVE_QUALIFIERS.filter((directive) => qualifiers.includes(directive));
  return names.flatMap((name): FlatStatement[] => [
    { kind: "relation", name, attributes, qualifiers, choices },
    ...directives.map(
      (directive): DirectiveStatement => ({ kind: "directive", directive, relation: name, options: {} }),
    ),
  ]);
}

function parseQualifiers(cursor: Cursor): string[] {
  const qualifiers: string[] = [];
  while (QUALIFIERS.includes(cursor.peek().kind)) {
    const { text, position } = cursor.next();
    const earlier = qualifiers.find((other) => other === text || (STORAGES.includes(other) && STORAGES.includes(text)));
    if (earlier) cursor.report.error(position, `this relation is already marked ${earlier}`, `Remove ${text}.`);
    if (DIRECTIVE_QUALIFIERS.some((directive) => directive === text)) {
      cursor.report.warn(position, `the qualifier ${text} is deprecated`, `Use the directive .${text}.`);
    }
    qualifiers.push(text);
  }
  return qualifiers;
}

function parseChoice(cursor: Cursor): Name[] {
  if (!cursor.accept("(")) return [cursor.name("an attribute's name")];
  const names = cursor.separated(",", () => cursor.name("an attribute's name"));
  cursor.expect(")", '"," or ")"');
  return names;
}

export function parseDirectives(cursor: Cursor): DirectiveStatement[] {
  const directive = cursor.next().kind.slice(1) as DirectiveStatement["directive"];
  const relations = cursor.separated(",", () => cursor.qualifiedName("a relation's name"));
  const given = cursor.at("(") ? cursor.enclosed("(", ")", () => parseOption(cursor)) : [];
  for (const [at, [{ text, position }, value]] of given.entries()) {
    if (directive === "printsize" || (directive === "limitsize" && text !== "n"))
      cursor.report.warn(position, `.${directive} ignores the option ${text}`, "Remove it.");
    else if (given.slice(at + 1).some(([later, other]) => later.text === text && other !== value))
      cursor.report.warn(position, `this ${text} is ignored, since another follows`, "Give each option once.");
  }
  const options = Object.fromEntries(given.map(([{ text }, value]) => [text, value]));
  return relations.map((relation) => ({ kind: "directive", directive, relation, options }));
}

function parseOption(cursor: Cursor): [key: Name, value: string] {
  const key = cursor.name("an option's name");
  cursor.expect("=");
  if (cursor.at("string")) return [key, readString(cursor.next(), cursor.report)];
  if (["name", "numeral", "true", "false"].includes(cursor.peek().kind)) return [key, cursor.next().text];
  return cursor.unexpected("an option's value", `Put the value in quotes: ${key.text}="value".`);
}
