import { requireWithin } from "../limits.js";
import { counted, type Report } from "../report.js";
import { isCycle, stronglyConnected } from "../strata/cycles.js";
import { type Component, type ComponentReference, type Statement, statementsOf } from "../syntax/tree.js";
import { didYouMean } from "../text/spelling.js";
import { type ComponentScopes, findComponent } from "./scopes.js";

/** The checks that hold for every component, whether or not it is instantiated. */
export function checkComponents(statements: readonly Statement[], scopes: ComponentScopes, report: Report): void {
  checkTopLevelNames(statements, report);
  for (const { component } of statementsOf(statements, "init")) resolve(component, undefined, scopes, report);
  const ids = new Map(scopes.all.map((component, id) => [component, id]));
  const bases = scopes.all.map((component) => {
    for (const init of statementsOf(component.statements, "init")) resolve(init.component, component, scopes, report);
    const found = component.bases.map((base) => resolve(base, component, scopes, report));
    return found.flatMap((base) => (base && ids.get(base)) ?? []);
  });
  const depths: number[] = [];
  for (const scc of stronglyConnected(bases)) {
    const { name } = scopes.all[scc[0]];
    if (isCycle(scc, bases)) {
      const names = scc.map((id) => scopes.all[id].name.text).join(", ");
      report.error(name.position, `the component ${name.text} inherits from itself`, `Break the cycle among ${names}.`);
    }
    depths[scc[0]] = bases[scc[0]].reduce((deepest, base) => Math.max(deepest, (depths[base] ?? 0) + 1), 0);
    requireWithin("nesting", depths[scc[0]], name.position);
  }
  for (const id of scopes.all.keys()) checkOverrides(id, bases, scopes.all, report);
}

/** Undefined also for a parameter, which is known only in an instance. */
function resolve(
  reference: ComponentReference,
  from: Component | undefined,
  scopes: ComponentScopes,
  report: Report,
): Component | undefined {
  for (let scope = from; scope; scope = scopes.enclosing.get(scope)) {
    if (scope.parameters.includes(reference.name.text)) return undefined;
  }
  const component = findComponent(reference.name.text, from, scopes);
  if (!component) reportUnknownComponent(reference.name.text, reference, scopes, report);
  else if (component.parameters.length !== reference.arguments.length) {
    const { name, parameters } = component;
    report.error(
      reference.name.position,
      `the component ${name.text} takes ${counted(parameters.length, "parameter")}, but has ${reference.arguments.length} here`,
      `It is declared as ${name.text}${parameters.length > 0 ? `<${parameters.join(", ")}>` : ""}.`,
    );
  }
  return component;
}

export function reportUnknownComponent(
  name: string,
  use: ComponentReference,
  scopes: ComponentScopes,
  report: Report,
): void {
  const known = scopes.all.map((component) => component.name.text);
  const mend = didYouMean(name, known) ?? `Define it with .comp ${name} { ... }.`;
  report.error(use.name.position, `the component ${name} is not defined`, mend);
}

function checkOverrides(id: number, bases: readonly number[][], all: readonly Component[], report: Report): void {
  const overrides = statementsOf(all[id].statements, "override");
  if (overrides.length === 0) return;
  const family = new Set([id]);
  for (const member of family) for (const base of bases[member]) family.add(base);
  for (const member of family) {
    for (const relation of statementsOf(all[member].statements, "relation")) {
      const name = overrides.find((override) => override.name.text === relation.name.text)?.name;
      if (!name) continue;
      if (member === id) {
        report.error(name.position, `${name.text} is declared here, so it is not inherited`, "Remove the .override.");
      } else if (!relation.qualifiers.includes("overridable")) {
        const mend = `Add overridable to its declaration in ${all[member].name.text}.`;
        report.error(name.position, `${name.text} cannot be overridden`, mend);
      }
    }
  }
}

const NOUNS = { type: "a type", relation: "a relation", component: "a component", init: "an instance" } as const;

function checkTopLevelNames(statements: readonly Statement[], report: Report): void {
  const owners = new Map<string, string>();
  for (const kind of ["type", "relation", "component", "init"] as const) {
    for (const { name } of statementsOf(statements, kind)) {
      const owner = owners.get(name.text);
      if (owner && (kind === "component" || kind === "init")) {
        report.error(name.position, `${name.text} is already the name of ${owner}`, "Rename one of them.");
      }
      owners.set(name.text, NOUNS[kind]);
    }
  }
}
