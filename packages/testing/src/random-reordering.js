const ATTRIBUTES = "(c0: number, c1: number)";
const BRANCHES = ["Fatal", "High", "Low", "Mid"];

/**
 * As `randomCommit`, for a program in which order decides: by choice, `autoinc`, subsumption, `.limitsize`, substituted
 * inline rules, the numbers of branches, and `ord` of its own symbols. The commit mostly moves and removes things.
 *
 * A statement is a line, or a clause: its heads, and its disjuncts as lists of literals.
 */
export function randomReordering(random) {
  const inputs = ["e0", "e1"].map((name) => ({ name, arity: 2 }));
  const relations = shuffled(random, ["r0", "r1", "r2", "r3"].slice(random.below(3))).map((name) => ({
    name,
    arity: 2,
  }));
  const names = [...inputs, ...relations].map(({ name }) => name);
  const before = [...inputs.flatMap(({ name }) => [`.decl ${name}${ATTRIBUTES}`, `.input ${name}`])];
  const readable = ["e0", "e0", "e1"];
  for (const feature of [inlineRelation, enumeration, symbols]) {
    if (!random.chance(0.3)) continue;
    const { name, statements } = feature(random);
    before.push(...statements);
    readable.push(name, name);
  }
  if (random.chance(0.25)) {
    before[2] += " choice-domain c0";
    before.push(...random.times(0, 2, () => clause(random, "e1", ["e0"], false)));
  }
  const ruleMakers = relations.map(({ name }) => {
    const kind = random.pick(["choice", "choice", "autoinc", "autoinc", "subsumption", "limit", "plain"]);
    const lower = [...readable];
    const rule = () => {
      const counts = kind === "autoinc" && random.chance(0.8);
      const made = clause(random, name, counts || random.chance(0.7) ? lower : [...lower, ...names], counts);
      return random.chance(0.1) ? { ...made, heads: [...made.heads, `${random.pick(relations).name}(y, x)`] } : made;
    };
    before.push(`.decl ${name}${ATTRIBUTES}${kind === "choice" ? " choice-domain c0" : ""}`, `.output ${name}`);
    if (kind === "subsumption") before.push(`${name}(x, y) <= ${name}(x, z) :- z < y.`);
    if (kind === "limit") before.push(`.limitsize ${name}(n=${2 + random.below(6)})`);
    before.push(
      ...random.times(1, 3, rule),
      ...random.times(0, 2, () => `${name}(${random.below(2)}, ${random.below(4)}).`),
    );
    readable.push(name);
    return rule;
  });
  if (random.chance(0.15)) {
    const { name } = random.pick(relations);
    const rule = `${name}(x, y) :- Source(x, y).`;
    before.push(`.comp From0 { ${rule.replace("Source", "e0")} }`, `.comp From1 { ${rule.replace("Source", "e1")} }`);
    before.push(".init first = From0", ".init second = From1");
  }

  let after = before;
  for (let edits = 1 + random.below(3); edits > 0; edits--) after = edited(random, after, random.pick(ruleMakers));
  const [old, current] = random.chance(0.5) ? [before, after] : [after, before];
  return { before: old.map(lineOf), after: current.map(lineOf), inputs, relations, widened: [] };
}

function edited(random, statements, anyRule) {
  const placeOf = (test) => random.pick([...statements.keys()].filter((at) => test(statements[at])));
  const rewritten = (test, rewrite) => {
    const at = placeOf(test);
    return at === undefined ? statements : statements.toSpliced(at, 1, ...[rewrite(statements[at])].flat());
  };
  const moved = (test) => {
    const at = placeOf(test);
    if (at === undefined) return statements;
    return statements.toSpliced(at, 1).toSpliced(random.below(statements.length), 0, statements[at]);
  };
  const isRule = (it) => typeof it === "object";
  const isClause = (it) => isRule(it) || !it.startsWith(".");
  const starts = (pattern) => (it) => !isRule(it) && pattern.test(it);
  const eachDisjunct = (rewrite) => rewritten(isRule, (it) => ({ ...it, disjuncts: it.disjuncts.map(rewrite) }));
  return random.pick([
    () => moved(isClause),
    () => moved(isClause),
    () => moved(starts(/^\.(decl|init)/)),
    () => (random.chance(0.3) ? statements.toReversed() : moved(isClause)),
    () => eachDisjunct((literals) => literals.toReversed()),
    () => eachDisjunct((literals) => shuffled(random, literals)),
    () => eachDisjunct((literals) => [...literals, `x != ${random.below(3)}`]),
    () => rewritten(isRule, (it) => ({ heads: it.heads.toReversed(), disjuncts: it.disjuncts.toReversed() })),
    () => rewritten(isClause, () => []),
    () => rewritten(isClause, () => []),
    () =>
      rewritten(
        (it) => /^e1/.test(lineOf(it)),
        () => [],
      ),
    () => rewritten(isRule, () => anyRule()),
    () => rewritten(isRule, (it) => [it, anyRule()]),
    () =>
      rewritten(
        (it) => lineOf(it).includes("autoinc"),
        (it) => [it, it],
      ),
    () => rewritten(starts(/^\.output/), () => []),
    () => rewritten(starts(/ inline$/), (it) => it.replace(" inline", "")),
    () => rewritten(starts(/^\.type Level/), () => levelType(random)),
  ])();
}

function clause(random, head, readable, counts) {
  const atom = (...terms) => `${random.pick(readable)}(${terms.join(", ")})`;
  const body = () =>
    random.pick([
      () => [atom("x", "y")],
      () => [atom("y", "x")],
      () => [atom("x", "z"), atom("z", "y")],
      () => [atom("x", "_"), atom("y", "_")],
      () => [atom("x", "y"), "!e0(y, x)"],
      () => [atom("x", "z"), "y = (z + 1) % 4", "x <= z"],
    ])();
  return {
    heads: [counts ? `${head}(x + 4 * y, autoinc())` : `${head}(x, y)`],
    disjuncts: random.times(1, 2, body),
  };
}

/** A product of unrelated atoms is substituted where it is read. */
function inlineRelation(random) {
  const rules = random.times(1, 3, () => clause(random, "product", ["e0", "e1"], false));
  const product = { heads: ["product(x, y)"], disjuncts: [["e0(x, _)", "e1(_, y)"]] };
  return {
    name: "product",
    statements: [`.decl product${ATTRIBUTES} inline`, ...shuffled(random, [...rules, product])],
  };
}

function enumeration(random) {
  const rule = random.pick([
    "level(x, as(v, number)) :- rated(x, v).",
    "level(x, ord(v)) :- rated(x, v).",
    "level(x, 1) :- rated(x, as(1, Level)).",
  ]);
  const statements = [levelType(random), ".decl rated(x: number, v: Level)", `.decl level${ATTRIBUTES}`, rule];
  return { name: "level", statements: [...statements, "rated(x, $Low()) :- e0(x, _).", "rated(1, $High())."] };
}

function levelType(random) {
  const branches = BRANCHES.filter((name) => /High|Low/.test(name) || random.chance(0.5));
  return `.type Level = ${shuffled(random, branches)
    .map((name) => `${name} {}`)
    .join(" | ")}`;
}

function symbols(random) {
  const named = (symbol, at) => `named(${at}, "${symbol}")`;
  const statements = [
    ".decl named(x: number, s: symbol)",
    `.decl earlier${ATTRIBUTES}`,
    "earlier(x, y) :- named(x, s), named(y, t), ord(s) < ord(t).",
    ...["a", "b", "c"].map((symbol, at) => `${named(symbol, at)}.`),
    { heads: ["named(x, s)"], disjuncts: ["d", "e"].map((symbol, at) => [`e${at}(x, _)`, `s = "${symbol}"`]) },
  ];
  return { name: "earlier", statements: shuffled(random, statements) };
}

function lineOf(statement) {
  if (typeof statement === "string") return statement;
  return `${statement.heads.join(", ")} :- ${statement.disjuncts.map((literals) => literals.join(", ")).join("; ")}.`;
}

function shuffled(random, items) {
  const rest = [...items];
  return items.map(() => rest.splice(random.below(rest.length), 1)[0]);
}
