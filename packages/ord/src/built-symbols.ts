import { type Program, type Rule, rulesOf } from "@backout/datalog/model";

/**
 * By relation and column, whether all its symbols stand in the facts or in the program's text. A rule may have built those
 * of any other column, and their numbers follow the order of derivation.
 */
export function copiedColumns(program: Program): boolean[][] {
  const isCopied = program.relations.map(({ attributes }) => attributes.map(() => true));
  const narrow = ({ head, body }: Rule): boolean => {
    const copied = new Set<number>();
    for (const literal of body) {
      for (const [column, term] of literal.kind === "atom" ? literal.terms.entries() : [])
        if (term.kind === "variable" && "relation" in literal && isCopied[literal.relation][column])
          copied.add(term.id);
      if (literal.kind === "equality" && literal.left.kind === "variable" && literal.right.kind === "symbol")
        copied.add(literal.left.id);
    }
    const columns = isCopied[head.relation];
    const lost = head.terms.flatMap((term, at) =>
      columns[at] && term.kind === "variable" && !copied.has(term.id) ? [at] : [],
    );
    for (const column of lost) columns[column] = false;
    return lost.length > 0;
  };
  for (const stratum of program.strata) while (rulesOf(program, stratum).filter(narrow).length > 0);
  return isCopied;
}
