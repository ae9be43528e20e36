import { type Lookup, type Restricted, restrictToDemand, selectRelations } from "@backout/datalog";
import type { Programs, RelationId } from "@backout/datalog/model";
import type { TuplePattern } from "@backout/facts";
import type { Change } from "@backout/protocol";
import { State, type Store } from "@backout/store";
import type { ProgramOptions } from "../options.js";

/** A relation that will be asked about: whole, or for the tuples that match `values`. */
export type Asked = Pick<TuplePattern, "relation"> & Partial<TuplePattern>;

export type MagicOptions = Pick<ProgramOptions, "magicTransform" | "magicTransformExclude" | "onWarning">;

/** The programs with magic sets for what is asked, where they or the options call for that. With no `ask`, all may be. */
export function restricted(
  programs: Programs,
  options: MagicOptions,
  ask: ((selected: readonly boolean[]) => readonly Asked[]) | undefined,
): Programs {
  const { program, sides } = programs;
  const { selected, warnings } = selectRelations(program, sides ? [sides.after, sides.before] : [program], options);
  for (const warning of warnings) options.onWarning?.(warning);
  if (!selected.includes(true)) return programs;
  if (ask === undefined) {
    options.onWarning?.({
      message: "any tuple may be asked about here, so every relation is computed whole, without magic sets",
      mend: "To have them, ask with diff, rollback or explain, or give `only` to the library.",
    });
    return programs;
  }
  const lookups = new Map(
    ask(selected)
      .map(lookupOf)
      .map((it) => [`${it.relation} ${it.columns}`, it]),
  );
  const magic = restrictToDemand(program, selected, [...lookups.values()]);
  return magic
    ? { ...programs, program: magic.program, sides: sides ?? { before: program, after: program }, magic }
    : programs;
}

export function wholly(relations: readonly RelationId[]): Asked[] {
  return relations.map((relation) => ({ relation }));
}

export function isPartial({ magic }: Programs, relation: RelationId): boolean {
  return magic?.demands.some((demand) => demand.relation === relation) ?? false;
}

/** For each demand that can cover the pattern, the seed by which it does. The one that demands least comes first. */
export function seedsCovering({ demands }: Restricted, { relation, values = [] }: Asked): Change[] {
  return demands
    .filter((it) => it.relation === relation && it.columns.every((column) => values[column] !== undefined))
    .sort((a, b) => b.columns.length - a.columns.length)
    .map(({ seeds, columns }) => ({
      op: "insert",
      relation: seeds,
      values: columns.map((column) => values[column] ?? 0),
    }));
}

export function isSeeded(store: Store, { relation, values }: Change): boolean {
  const seeds = store.relations[relation];
  const row = seeds.find(values);
  return row >= 0 && (seeds.state[row] & State.after) !== 0;
}

function lookupOf({ relation, values = [] }: Asked): Lookup {
  return { relation, columns: values.flatMap((value, column) => (value === undefined ? [] : [column])) };
}
