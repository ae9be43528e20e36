import { declaration } from "./random-program.js";

/** Bodies by the variables of their atoms, each with those that a head of two columns may have. */
const SHAPES = [
  { atoms: ["tx", "to", "o"], heads: ["xx", "xt"] },
  { atoms: ["xy", "_v", "v"], heads: ["xy"] },
  { atoms: ["xy", "y_", "__"], heads: ["xx", "yx"] },
  { atoms: ["xa", "ab", "bc", "cy"], heads: ["xy", "xx", "xb"] },
  { atoms: ["xa", "ab", "b", "ac", "cc", "y"], heads: ["xy", "xx"] },
  { atoms: ["xy", "yz", "zx"], heads: ["xy", "zz"] },
  { atoms: ["xy", "yz_", "zxw"], heads: ["xw", "yz"] },
  { atoms: ["xy", "yz", "zw", "wx", "xz"], heads: ["xy", "yw"] },
  { atoms: ["x", "ab", "bc", "ca"], heads: ["xx", "xa"] },
];

/** For an `eqrel`, whose members are x and y. */
const KEYED_SHAPES = [
  { atoms: ["xk", "yk"], heads: ["xy"] },
  { atoms: ["px", "pq", "qy"], heads: ["xy"] },
  { atoms: ["xfa", "ab", "yfb"], heads: ["xy"] },
  { atoms: ["x", "y", "vv"], heads: ["xy"] },
];

/**
 * As `randomProgram`, but with the bodies that plain binary joins blow up: variables that the head does not need, unconnected
 * guards, cycles, and an `eqrel` that comes from a shared key. Only some relations are outputs, and `whether` tests the others.
 */
export function randomJoins(random) {
  const inputs = [1, 2, 2, 3].map((arity, at) => ({ name: `e${at}`, arity }));
  const lines = inputs.flatMap((input) => [declaration(input), `.input ${input.name}`]);
  const derived = [];
  const whether = { name: "whether", arity: 1 };
  lines.push(declaration(whether), ".output whether");
  for (let at = 0; at < 3; at++) {
    const own = { name: `r${at}`, arity: 2 };
    const isEquivalence = random.chance(0.3);
    lines.push(declaration(own) + (isEquivalence ? " eqrel" : ""), random.chance(0.5) ? `.output ${own.name}` : "");
    const lower = [...inputs, ...derived];
    for (const relations of [lower, ...random.times(0, 2, () => [...lower, own, own])])
      lines.push(rule(random, own, random.pick(isEquivalence ? KEYED_SHAPES : SHAPES), relations, lower));
    if (random.chance(0.5)) lines.push(`${own.name}(x, y) :- e1(x, y).`);
    lines.push(`whether(${at}) :- ${random.pick(["", "", "!"])}${own.name}(_, _).`);
    derived.push(own);
  }
  return { text: `${lines.join("\n")}\n`, inputs, derived: [...derived, whether] };
}

function rule(random, { name }, { atoms, heads }, relations, lower) {
  const atom = (among, terms) => {
    // A derived relation stands in for one of a single column too.
    const relation = random.pick(
      among.filter(({ arity }) => arity === terms.length || (terms.length === 1 && arity === 2)),
    );
    return `${relation.name}(${[...terms.padEnd(relation.arity, "_")].join(", ")})`;
  };
  const variables = [...atoms.join("").replaceAll("_", "")];
  const some = () => random.pick(variables);
  const head = random.pick(heads);
  const extras = [
    () => `!${atom(lower, `${some()}${random.pick(["_", some()])}`)}`,
    () => `${some()} != ${some()}`,
    () => `${head[0]} ${random.pick(["!=", "<", ">="])} ${random.chance(0.8) ? head[1] : some()}`,
    () => `${some()} <= count : { ${atom(lower, `${some()}_`)} }`,
    () => `n = ${some()} band 1, !e0(n)`,
  ];
  const body = [...atoms.map((terms) => atom(relations, terms)), ...random.times(0, 1, () => random.pick(extras)())];
  return `${name}(${[...head].join(", ")}) :- ${body.join(", ")}.`;
}
