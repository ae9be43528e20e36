import { InputError } from "@backout/core";
import { realPathOf } from "@backout/datalog/text";
import { isStandardOutput } from "@backout/facts/files";
import type { Revisions, Unit } from "@backout/git";

export interface GitFlags {
  readonly git?: string;
  readonly staged?: boolean;
  readonly extract?: string;
  readonly by?: Unit;
  readonly verify?: string;
  readonly derived?: readonly string[];
  readonly regenerate?: string;
  readonly patch?: string;
}

type Others = "factDir" | "update" | "newFacts" | "newProgram" | "groupBy" | "groups" | "alternatives" | "json";
/** The files of backout's own that may lie in the working tree. */
const OWN = ["patch", "html", "markdown", "sarif", "writeUpdate", "writeFacts", "snapshot"] as const;

type Flags = GitFlags & Readonly<Partial<Record<Others | (typeof OWN)[number], unknown>>>;

export function checkGitFlags(flags: Flags): void {
  const { git, extract, by, patch, verify, derived, regenerate } = flags;
  const commands = { "--verify": verify, "--regenerate": regenerate };
  const folders = { "--update": flags.update, "--new-facts": flags.newFacts };
  if (git === undefined) {
    const mend = "Name the change, as in --git main...HEAD, or --git HEAD for what is not committed.";
    refuse(
      { "--extract": extract, "--patch": patch, "--by": by, ...commands, "--derived": derived },
      "needs --git",
      mend,
    );
    return;
  }
  refuse({ "--new-program": flags.newProgram }, "does not go with --git", "The program is read at both revisions.");
  if (regenerate === undefined)
    refuse({ "--derived": derived }, "needs --regenerate", "Give the command that makes those files.");
  if (derived === undefined)
    refuse({ "--regenerate": regenerate }, "needs --derived", "Name each file or folder that it makes.");
  if ((patch ?? verify ?? regenerate) !== undefined)
    refuse(folders, "gives changes that no patch can undo", "Track the facts, or have --extract make them.");
  if (patch !== undefined && isStandardOutput(patch))
    refuse(
      { "--json": flags.json },
      "and --patch would both print",
      "Give --patch a file. The JSON has the patch too.",
    );
  if (extract === undefined) {
    const { writeFacts, factDir = "." } = flags;
    if (typeof writeFacts === "string" && realPathOf(writeFacts) === realPathOf(String(factDir)))
      refuse(
        { "--write-facts": writeFacts },
        "would replace the facts that are read",
        "Name another folder, or use --patch.",
      );
    if (regenerate === undefined)
      refuse(
        { "--by": by },
        "needs --extract",
        "Tracked rules and facts are undone one by one. Group them with --group-by.",
      );
    return;
  }
  const mend = 'All facts come from that command. Have it copy any tracked ones to "$BACKOUT_FACTS".';
  refuse({ "-F": flags.factDir, ...folders }, "does not go with --extract", mend);
}

/** For the commands whose answers under `--extract` or `--regenerate` are hunks. */
export function checkSourceQuestion({ extract, regenerate, groupBy, groups, alternatives }: Flags): void {
  if ((extract ?? regenerate) === undefined) return;
  const reason = `does not go with ${extract === undefined ? "--regenerate" : "--extract"}`;
  refuse(
    { "--group-by": groupBy, "--groups": groups },
    reason,
    "The changes are hunks. Join them with --by file or --by commit.",
  );
  if (alternatives !== 1)
    refuse(
      { "--alternatives": alternatives },
      reason,
      "For another answer, rule out a hunk of this one with --keep FILE:LINE.",
    );
}

export async function revisionsOf(range: string, flags: Flags): Promise<Revisions> {
  const { Revisions } = await import("@backout/git");
  const own = OWN.map((name) => flags[name]).filter((path) => typeof path === "string");
  const { staged, extract, verify, derived, regenerate } = flags;
  return new Revisions({ range, staged, extract, verify, derived, regenerate, own });
}

function refuse(given: Readonly<Record<string, unknown>>, reason: string, mend: string): void {
  const flag = Object.keys(given).find((name) => given[name] !== undefined);
  if (flag !== undefined) throw new InputError({ message: `${flag} ${reason}`, mend });
}
