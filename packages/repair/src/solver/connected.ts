/** Joins the variables that share a clause, by union-find. Gives the root of a variable's connected component. */
export function connect(clauses: Iterable<Int32Array>, variables: number): (variable: number) => number {
  const parent = new Int32Array(variables).map((_, variable) => variable);
  const rootOf = (variable: number): number => {
    let at = variable;
    for (; parent[at] !== at; at = parent[at]) parent[at] = parent[parent[at]];
    return at;
  };
  for (const literals of clauses)
    for (const literal of literals) parent[rootOf(literal >> 1)] = rootOf(literals[0] >> 1);
  return rootOf;
}
