import { readFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "@backout/datalog/model";
import spawn, { type SubprocessError } from "nano-spawn";
import { CHECKOUT, COMMAND } from "../paths.js";
import { table } from "../report/markdown.js";
import { withScratch } from "../scratch.js";
import { hasNew, type Import, importsInCycles } from "./cycles.js";

export interface AlarmCount {
  readonly from: string;
  readonly commits: number;
  readonly scratch: string;
}

const PROGRAM = join(CHECKOUT, "benchmarks/alarms/imports-by-line.dl");
const EXTRACTOR = join(CHECKOUT, "examples/typescript/extract.js");
/** The example's extractor, once for each tree. The facts stay in the cache, where the oracle reads them. */
const EXTRACT = `kept="$CACHE/$(git rev-parse 'HEAD^{tree}')"
if [ -d "$kept" ]; then cp "$kept"/* "$BACKOUT_FACTS"; else "$NODE" "$EXTRACTOR" && cp -R "$BACKOUT_FACTS" "$kept"; fi`;

const GATES = [
  { relation: "Error", name: "a file and its import", keyOf: ({ file, target }: Import) => `${file}\t${target}` },
  { relation: "ErrorAt", name: "a line too", keyOf: ({ file, line, target }: Import) => `${file}\t${line}\t${target}` },
] as const;

interface Judged {
  readonly addsCycle: boolean;
  /** By gate: whether backout fails the commit, and whether a comparison of the tuples as they stand would. */
  readonly alarms: readonly boolean[];
  readonly plainAlarms: readonly boolean[];
}

/** Gates the commits of a TypeScript project that change its source, newest first, until so many have added no cycle. */
export function countAlarms(repository: string, { from, commits, scratch }: AlarmCount): Promise<void> {
  return withScratch(scratch, async (cache) => {
    const judged: Judged[] = [];
    for (const commit of await git(repository, "rev-list", "--first-parent", "--min-parents=1", from, "--", "*.ts")) {
      if (judged.filter(({ addsCycle }) => !addsCycle).length === commits) break;
      const own = await judge(repository, commit, cache);
      judged.push(own);
      const failed = GATES.flatMap(({ relation }, at) => (own.alarms[at] ? [relation] : []));
      console.error(
        `${commit.slice(0, 9)} adds ${own.addsCycle ? "a" : "no"} cycle, and fails: ${failed.join(", ") || "-"}`,
      );
    }
    const [guilty, clean] = [true, false].map((adds) => judged.filter(({ addsCycle }) => addsCycle === adds));
    const share = (all: readonly Judged[], test: (it: Judged) => boolean): string =>
      `${all.filter(test).length} of ${all.length}`;
    const rows = GATES.map(({ name }, at) => [
      name,
      share(clean, ({ alarms }) => alarms[at]),
      share(clean, ({ plainAlarms }) => plainAlarms[at]),
      share(guilty, ({ alarms }) => alarms[at]),
    ]);
    console.log(table(["A finding has", "False alarms", "Without carrying", "New cycles caught"], rows));
  });
}

async function judge(repository: string, commit: string, cache: string): Promise<Judged> {
  const intent = GATES.flatMap(({ relation }) => ["--no-new", relation]);
  const words = [
    COMMAND,
    "check",
    PROGRAM,
    "--git",
    `${commit}^..${commit}`,
    "--extract",
    EXTRACT,
    ...intent,
    "--json",
  ];
  const env = { CACHE: cache, NODE: process.execPath, EXTRACTOR };
  const { stdout, stderr } = await spawn(process.execPath, words, { cwd: repository, env }).catch(
    (it: SubprocessError) => it,
  );
  if (stdout === "") throw new InputError({ message: `${commit} gets no verdict: ${stderr}` });
  const { faults, faultCount }: { faults: { tuple: string }[]; faultCount: number } = JSON.parse(stdout);
  const [before, after] = (await git(repository, "rev-parse", `${commit}^^{tree}`, `${commit}^{tree}`)).map((tree) =>
    importsInCycles(readFileSync(join(cache, tree, "imports.facts"), "utf8")),
  );
  const renames = await git(
    repository,
    "diff",
    "--find-renames",
    "--diff-filter=R",
    "--name-status",
    `${commit}^`,
    commit,
  );
  const renamed = new Map(renames.map((line) => line.split("\t").slice(1) as [string, string]));
  return {
    addsCycle: hasNew(before, after, GATES[0].keyOf, renamed),
    // Past the faults that are listed, both gates are taken to fail.
    alarms: GATES.map(
      ({ relation }) => faultCount > faults.length || faults.some(({ tuple }) => tuple.startsWith(`${relation}(`)),
    ),
    plainAlarms: GATES.map(({ keyOf }) => hasNew(before, after, keyOf)),
  };
}

async function git(cwd: string, ...words: string[]): Promise<string[]> {
  const { stdout } = await spawn("git", ["-c", "core.quotePath=false", ...words], { cwd }).catch(
    (error: SubprocessError) => {
      throw new InputError({ message: `git ${words[0]} fails in ${cwd}: ${error.stderr || error.message}` });
    },
  );
  return stdout.split("\n").filter(Boolean);
}
