/**
 * Arrays for a module's loops. A function takes them into locals first: a loop would read a variable of the module anew in every
 * turn, which makes a short one several times as slow.
 */
export function scratchOf<Name extends string>(
  names: readonly Name[],
  length: number,
): Readonly<Record<Name, Int32Array>> {
  return Object.fromEntries(names.map((name) => [name, new Int32Array(length)])) as Record<Name, Int32Array>;
}
