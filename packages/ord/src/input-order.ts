import { outputsOf, type Program, type RelationId, strataBehind } from "@backout/datalog/model";

/** `ord` tells the order of reading, so it is Soufflé's: the inputs that the outputs depend on, by name, those with rules last. */
export function inputsInOrder(program: Program): { id: RelationId; isBehindOutputs: boolean }[] {
  const behindOutputs = new Set(
    strataBehind(program, outputsOf(program)).flatMap((index) => program.strata[index].relations),
  );
  for (const [id, { classes }] of program.relations.entries())
    if (classes !== undefined && behindOutputs.has(classes)) behindOutputs.add(id);
  const tier = (id: RelationId): number => (behindOutputs.has(id) ? Number(program.relations[id].factsIn !== id) : 2);
  return [...program.relations.keys()]
    .filter((id) => program.relations[id].inputs.length > 0)
    .sort((a, b) => tier(a) - tier(b) || (program.relations[a].name < program.relations[b].name ? -1 : 1))
    .map((id) => ({ id, isBehindOutputs: behindOutputs.has(id) }));
}
