/**
 * A random program's text, asking for magic sets by pragma or by qualifiers. An output is always computed whole, so most
 * stop being one. The result of each relation is unchanged.
 */
export function withRandomMagic(random, text) {
  const fewer = text.replace(/\.output r\w+/g, (directive) => (random.chance(0.1) ? directive : ""));
  const isByPragma = random.chance(0.7);
  const qualifier = () => (isByPragma ? (random.chance(0.1) ? " no_magic" : "") : random.chance(0.8) ? " magic" : "");
  const qualified = fewer.replace(/\.decl \w+\([^)]*\)/g, (declaration) => declaration + qualifier());
  return isByPragma ? `.pragma "magic-transform" "*"\n${qualified}` : qualified;
}
