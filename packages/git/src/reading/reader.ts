import { relative, resolve } from "node:path";
import { InputError, type ProblemOptions } from "@backout/core";
import { factFilesOf } from "@backout/core/programs";
import type { Ends } from "../repository/ends.js";
import type { Tree } from "../repository/trees.js";
import { removeFolder } from "../scratch/remove.js";
import type { Failure } from "./command.js";
import type { Extractor } from "./extractor.js";
import { blankFacts, type Compiled, type FactFiles, fetchFacts } from "./fact-files.js";
import { formerPath } from "./moved-facts.js";
import { Overlay } from "./overlay.js";
import { type ProgramAt, programAt } from "./program.js";

/** A problem whose program and facts are paths. */
export type PathOptions = ProblemOptions & { readonly program: string; readonly facts?: string };

/** The program that goes with a tree. */
export interface TreeProgram {
  readonly overlay: Overlay;
  readonly program: Compiled;
  /** The tree has no program, and takes that of the state after. */
  readonly isBorrowed: boolean;
}

/** What a plain run on a tree is given. */
export interface Reading extends TreeProgram {
  readonly facts: FactFiles;
}

/** Tells the program and the facts of any tree. */
export class Reader {
  /** Those of the two ends, the one after first. Most trees between them have one of these. */
  private readonly programs: Compiled[] = [];
  private overlayAfter: Overlay | undefined;

  constructor(
    readonly ends: Ends,
    readonly options: PathOptions,
    readonly extractor: Extractor | undefined,
  ) {}

  /** It must be called first. */
  async programsAtEnds(): Promise<{ before: TreeProgram; after: TreeProgram }> {
    const after = await this.programOf(this.ends.after);
    this.programs.push(after.program);
    this.overlayAfter = after.overlay;
    const before = await this.programOf(this.ends.before);
    this.programs.push(before.program);
    return { before, after };
  }

  async programOf(tree: Tree): Promise<TreeProgram> {
    const { ends, options, programs } = this;
    const overlay = new Overlay(ends, tree);
    if (this.overlayAfter?.agreesWith(tree)) return { overlay, program: programs[0], isBorrowed: false };
    const own = (await programAt(ends, overlay, options.program, options)) ?? (await this.underFormerName(overlay));
    const program =
      own === undefined ? programs[0] : (programs.find(({ key }) => key === own.key) ?? this.compiled(own, tree));
    if (program !== undefined) return { overlay, program, isBorrowed: own === undefined };
    throw new InputError({
      message: `cannot read ${options.program}: ${ends.range.after.name} has no such file`,
      mend: "Give the path of a .dl file, as it is after the change.",
    });
  }

  /** `name` is what messages call the tree. */
  async read(source: TreeProgram, name: string, isBefore = false): Promise<Reading | Failure> {
    const { ends, programs, extractor } = this;
    const { overlay, program } = source;
    if (extractor === undefined)
      return { ...source, facts: await fetchFacts(ends, overlay, program, programs, isBefore) };
    // Before the first commit there is nothing to extract from.
    const isVoid = isBefore && overlay.tree.files.size === 0;
    const folder = isVoid ? blankFacts(ends, programs) : await extractor.extract(overlay.tree, name);
    return typeof folder === "string" ? { ...source, facts: { folder, files: [], blank: [] } } : folder;
  }

  /** Frees the room that a tree between the ends has taken. */
  forget({ overlay, facts }: TreeProgram & Partial<Reading>): void {
    if (facts !== undefined && this.extractor !== undefined) removeFolder(facts.folder);
    removeFolder(overlay.root);
  }

  private compiled(program: ProgramAt, tree: Tree): Compiled {
    const { ends, options } = this;
    try {
      return { ...program, inputs: factFilesOf({ ...options, program: program.source }) };
    } catch (error) {
      if (!(error instanceof InputError) || tree === ends.after) throw error;
      const where = tree === ends.before ? ends.range.before.name : "a mix";
      throw new InputError(error.diagnostics.map((it) => ({ ...it, message: `${it.message} (in ${where})` })));
    }
  }

  private async underFormerName(overlay: Overlay): Promise<ProgramAt | undefined> {
    const { ends, options, programs } = this;
    const now = overlay.treePath(programs[0]?.files[0] ?? resolve(options.program));
    const former = programs.length > 0 && formerPath(ends, now);
    return former ? programAt(ends, overlay, relative(".", former), options) : undefined;
  }
}
