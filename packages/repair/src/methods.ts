import { type Mistakes, questionMessage, sliceMessage } from "@backout/protocol";
import { byDdmin } from "./models/ddmin.js";
import { byPaper } from "./models/paper.js";
import { bySlices, withGoals } from "./models/slices.js";
import type { Check, Outcome, Oversight, ProofSource, Question, Slice, Solver } from "./question.js";
import { changesOf } from "./search/groups.js";
import { Search } from "./search/search.js";
import { solve } from "./solver/solve.js";

export type SolverFor = (oversight: Oversight) => Solver;

const onThisThread: SolverFor = (oversight) => ({ solve: (request) => solve(request, oversight) });

/** The cheapest sets of groups that meet the goals, with a proof, or a proof that there is none. */
export async function solveExact(question: Question, slice: Slice, check: Check): Promise<Outcome> {
  return exactBy(onThisThread, question, sliceMessage.encode(slice), check);
}

/** The paper's Algorithms 1 to 3, with the answer checked on the engine and extended until it holds. */
export function solvePaper(question: Question, source: ProofSource): Promise<Outcome> {
  return paperBy(onThisThread, question, source);
}

/** Zeller's delta debugging over groups. Unless the deadline strikes, no single group can be dropped from an answer. */
export async function solveDdmin(question: Question, check: Check): Promise<Outcome> {
  const search = searchOf(question, check);
  await search.run(byDdmin(search));
  return search.outcome();
}

export async function exactBy(
  solverFor: SolverFor,
  question: Question,
  slice: Uint8Array,
  check: Check,
): Promise<Outcome> {
  const search = searchOf(question, check);
  const solver = solverFor({ ...question, onBound: (lowerBound) => search.prove(lowerBound) });
  // The check has its own time limit, if any.
  const proposal = await search.run(bySlices(search, solver, { slices: () => [slice] }), Infinity);
  if (typeof proposal === "string") throw new Error(`internal error: ${proposal}`);
  return proposal ? withGoals(search.outcome(), proposal) : search.outcome();
}

export async function paperBy(solverFor: SolverFor, question: Question, source: ProofSource): Promise<Outcome> {
  let last: { name: string; mistakes: Mistakes } | undefined;
  const moveTo: ProofSource["moveTo"] = async (changes) => {
    if (last?.name !== `${changes}`) last = { name: `${changes}`, mistakes: await source.moveTo(changes) };
    return last.mistakes;
  };
  const search = searchOf(question, async (changes) => isFaultless(await moveTo(changes)));
  const remembering: ProofSource = {
    moveTo,
    allProofs: (tuples) => source.allProofs(tuples),
    oneProof: (tuples) => source.oneProof(tuples),
  };
  await search.run(byPaper(search, remembering, solverFor(question)));
  return search.outcome();
}

export function isFaultless({ unwanted, missing, stuck }: Mistakes): boolean {
  return unwanted.length + missing.length + stuck === 0;
}

function searchOf(question: Question, check: Check): Search {
  const { verb, groups, forced, excluded } = question;
  // The caller's question gets the checks of one that arrives as a message.
  questionMessage.decode(questionMessage.encode({ verb, method: "exact", groups, forced, excluded }));
  return new Search<readonly number[]>({ ...question, apply: (mix) => changesOf(question, mix) }, [
    async (changes) => ((await check(changes)) ? { kind: "passes" } : { kind: "fails", faults: undefined }),
  ]);
}
