/** `autoinc` has one counter, which runs through all the strata that use it. They are the **counting** strata. */

/**
 * For each relation, the length of the longest chain of counting strata that it depends on, without its own. `sccs` are
 * the strata, each after those that it reads.
 */
export function counterDepths<Relation>(
  sccs: Iterable<readonly Relation[]>,
  readsOf: (relation: Relation) => readonly Relation[],
  counting: ReadonlySet<Relation>,
): Map<Relation, number> {
  const depths = new Map<Relation, number>();
  const passedOn = new Map<Relation, number>();
  for (const scc of sccs) {
    const depth = scc.flatMap(readsOf).reduce((most, read) => Math.max(most, passedOn.get(read) ?? 0), 0);
    const counts = scc.some((relation) => counting.has(relation));
    for (const relation of scc) {
      depths.set(relation, depth);
      passedOn.set(relation, depth + Number(counts));
    }
  }
  return depths;
}

/**
 * The strata, with the counting ones by depth and then by name. So the numbers do not depend on the order of the
 * declarations or of the atoms in other rules. A hidden or former relation goes by the name that it was made from.
 */
export function inCounterOrder(
  sccs: readonly (readonly number[])[],
  reads: readonly (readonly number[])[],
  counting: ReadonlySet<number>,
  names: readonly string[],
): readonly (readonly number[])[] {
  const depths = counterDepths(sccs, (id) => reads[id], counting);
  const ranked = sccs.map((scc) => ({
    scc,
    depth: depths.get(scc[0]) ?? 0,
    name: scc.some((id) => counting.has(id)) ? scc.map((id) => names[id].split(/[@ ]/)[0]).sort()[0] : "",
  }));
  ranked.sort((a, b) => a.depth - b.depth || Number(a.name > b.name) - Number(a.name < b.name));
  return ranked.map(({ scc }) => scc);
}
