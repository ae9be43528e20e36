/** `autoinc` has one counter, which runs through all the strata that use it. They are the **counting** strata. */

/**
 * For each relation, the length of the longest chain of counting strata that it depends on, without its own. `groups` are
 * the strata, each after those that it reads.
 */
export function counterDepths<Relation>(
  groups: Iterable<readonly Relation[]>,
  readsOf: (relation: Relation) => readonly Relation[],
  counting: ReadonlySet<Relation>,
): Map<Relation, number> {
  const depths = new Map<Relation, number>();
  const passedOn = new Map<Relation, number>();
  for (const group of groups) {
    const depth = group.flatMap(readsOf).reduce((most, read) => Math.max(most, passedOn.get(read) ?? 0), 0);
    const counts = group.some((relation) => counting.has(relation));
    for (const relation of group) {
      depths.set(relation, depth);
      passedOn.set(relation, depth + Number(counts));
    }
  }
  return depths;
}

/**
 * The groups, with the counting ones by depth and then by name. So the numbers do not depend on the order of the
 * declarations or of the atoms in other rules. A hidden or former relation goes by the name that it was made from.
 */
export function inCounterOrder(
  groups: readonly (readonly number[])[],
  reads: readonly (readonly number[])[],
  counting: ReadonlySet<number>,
  names: readonly string[],
): readonly (readonly number[])[] {
  const depths = counterDepths(groups, (id) => reads[id], counting);
  const ranked = groups.map((group) => ({
    group,
    depth: depths.get(group[0]) ?? 0,
    name: group.some((id) => counting.has(id)) ? group.map((id) => names[id].split(/[@ ]/)[0]).sort()[0] : "",
  }));
  ranked.sort((a, b) => a.depth - b.depth || Number(a.name > b.name) - Number(a.name < b.name));
  return ranked.map(({ group }) => group);
}
