/** Patches for real commits, each applied and built in a clone, beside the steps of `git bisect`. */
import { join, resolve } from "node:path";
import { InputError } from "@backout/datalog/model";
import spawn, { type SubprocessError } from "nano-spawn";
import { COMMAND } from "../paths.js";
import { ProcessFailure } from "../process.js";
import { figure, table } from "../report/markdown.js";
import { withScratch } from "../scratch.js";

export const UNITS = ["hunk", "line", "commit"] as const;

export interface HistoryComparison {
  readonly analysis: string;
  readonly noNew: readonly string[];
  readonly extract: string;
  readonly verify?: string;
  readonly derived?: readonly string[];
  readonly regenerate?: string;
  readonly by: readonly (typeof UNITS)[number][];
  readonly scratch: string;
}

/** Of what `backout rollback --json` prints. */
interface Printed {
  readonly status: string;
  readonly cost: number | null;
  readonly changeCount: number;
  readonly extractions: number;
  readonly verify: { readonly runs: number } | null;
}

const HEADS = [
  "commit",
  "by",
  "status",
  "builds",
  "answer",
  "of",
  "lines",
  "extractions",
  "verifications",
  "git bisect",
];
/** The ways in which `backout rollback` ends with a verdict. */
const VERDICTS = [0, 1, 3];

/** Prints a table, and tells whether each change has got a patch that mends it and builds. */
export function compareOnHistory(
  repository: string,
  changes: readonly string[],
  settings: HistoryComparison,
): Promise<boolean> {
  return withScratch(settings.scratch, async (folder) => {
    const clone = new Clone(resolve(repository), folder, settings);
    await clone.make();
    const rows: string[][] = [];
    let isSound = true;
    for (const change of changes) {
      const [before, after] = change.includes("..") ? change.split("..") : [`${change}^`, change];
      const ends = { before: await clone.idOf(before), after: await clone.idOf(after) };
      const runs = settings.by.map((by) => ({ by, isVerified: true }));
      // What the analysis alone would give.
      if (settings.verify !== undefined) runs.unshift({ by: "hunk", isVerified: false });
      for (const { by, isVerified } of runs) {
        const { status, cost, changeCount, extractions, verify } = await clone.rollBack(ends, by, isVerified);
        const { lines, builds, isMended } = cost === null ? UNPATCHED : await clone.tryPatch(ends);
        isSound &&= !isVerified || (builds !== false && isMended);
        const steps = by === "commit" ? await clone.bisect(ends) : undefined;
        const row = [
          `\`${change}\``,
          isVerified ? by : `${by}, unverified`,
          isMended || cost === null ? status : "WRONG",
          builds === undefined ? "–" : builds ? "yes" : "no",
          ...[cost, changeCount, lines, extractions, verify?.runs, steps].map(figure),
        ];
        console.error(row.join(" "));
        rows.push(row);
      }
    }
    console.log(table(HEADS, rows, 4));
    return isSound;
  });
}

const UNPATCHED = { lines: undefined, builds: false, isMended: false };

type Ends = Readonly<Record<"before" | "after", string>>;

/** Backout reads the user's repository. Patches are applied, and the history is bisected, in a clone of it. */
class Clone {
  private readonly top: string;
  private readonly patch: string;
  private readonly question: readonly string[];

  constructor(
    private readonly repository: string,
    private readonly folder: string,
    private readonly settings: HistoryComparison,
  ) {
    [this.top, this.patch] = [join(folder, "clone"), join(folder, "fix.patch")];
    this.question = [
      resolve(settings.analysis),
      ...settings.noNew.flatMap((relation) => ["--no-new", relation]),
      "--extract",
      settings.extract,
    ];
  }

  async make(): Promise<void> {
    await this.run(this.folder, ["git", "clone", "--quiet", "--shared", "--no-checkout", this.repository, this.top]);
  }

  async idOf(name: string): Promise<string> {
    const { code, stdout } = await this.run(
      this.repository,
      ["git", "rev-parse", "--verify", "--quiet", `${name}^{commit}`],
      [0, 1],
    );
    if (code === 0) return stdout;
    throw new InputError({
      message: `${this.repository} has no commit ${name}`,
      mend: "Give a clone with its whole history.",
    });
  }

  async rollBack({ before, after }: Ends, by: string, isVerified: boolean): Promise<Printed> {
    const flags = ["--git", `${before}..${after}`, "--by", by, "--patch", this.patch, "--json"];
    const { verify, derived = [], regenerate } = this.settings;
    const commands = [
      ...(verify === undefined ? [] : ["--verify", verify]),
      ...(regenerate === undefined ? [] : ["--regenerate", regenerate]),
      ...derived.flatMap((path) => ["--derived", path]),
    ];
    const words = [process.execPath, COMMAND, "rollback", ...this.question, ...flags, ...(isVerified ? commands : [])];
    return JSON.parse((await this.run(this.repository, words, VERDICTS)).stdout);
  }

  /** With no help from the search: the patch is applied, the gate is run on the result, and that is built. */
  async tryPatch({ before, after }: Ends): Promise<{ lines: number; builds?: boolean; isMended: boolean }> {
    await this.checkOut(after);
    await this.git("apply", "--index", "--allow-empty", "--whitespace=nowarn", this.patch);
    const counts = (await this.git("diff", "--cached", "--numstat")).match(/^\d+\t\d+/gm) ?? [];
    const lines = counts.flatMap((pair) => pair.split("\t")).reduce((sum, count) => sum + Number(count), 0);
    const isMended = !(await this.hasFaults(before));
    const { verify } = this.settings;
    const built = verify === undefined ? undefined : await this.run(this.top, ["sh", "-c", verify], "any");
    return { lines, builds: built && built.code === 0, isMended };
  }

  /** How many commits it has had to test. Both ends are given to it. */
  async bisect({ before, after }: Ends): Promise<number> {
    await this.checkOut(after);
    let [said, steps] = [await this.git("bisect", "start", after, before), 0];
    for (; !/ is the first .?bad.? commit/.test(said); steps++)
      said = await this.git("bisect", (await this.hasFaults(before)) ? "bad" : "good");
    await this.git("bisect", "reset");
    return steps;
  }

  /** In the working tree. With every change kept, there is no search. */
  private async hasFaults(before: string): Promise<boolean> {
    const words = [
      process.execPath,
      COMMAND,
      "check",
      ...this.question,
      "--git",
      before,
      "--by",
      "file",
      "--keep",
      ".",
    ];
    return (
      (await this.git("diff", "--name-only", before)) !== "" && (await this.run(this.top, words, [0, 1])).code === 1
    );
  }

  private async checkOut(commit: string): Promise<void> {
    await this.git("checkout", "--quiet", "--force", "--detach", commit);
    await this.git("clean", "-ffdxq");
  }

  private async git(...words: string[]): Promise<string> {
    return (await this.run(this.top, ["git", ...words])).stdout;
  }

  private async run(
    cwd: string,
    [file, ...words]: readonly string[],
    codes: readonly number[] | "any" = [0],
  ): Promise<{ code: number | undefined; stdout: string }> {
    const env = { BACKOUT_REPOSITORY: this.repository, LC_ALL: "C.UTF-8" };
    const result = await spawn(file, words, { cwd, env, stdin: "ignore" }).catch((error: SubprocessError) => error);
    const code = result instanceof Error ? result.exitCode : 0;
    if (codes === "any" || codes.includes(code ?? -1)) return { code, stdout: result.stdout };
    throw new ProcessFailure(
      `${file} ${words.slice(0, 2).join(" ")} ended with ${code}:\n${result.stderr}`,
      result.stdout,
    );
  }
}
