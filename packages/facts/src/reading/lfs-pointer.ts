import { readFileSync } from "node:fs";
import { InputError } from "@backout/datalog/model";
import { reasonOf } from "@backout/datalog/text";
import type { Source } from "./source.js";

/** As the specification of Git LFS has them. */
const MAX_POINTER_BYTES = 1024;
const POINTER = /^version https:\/\/(?:git-lfs|hawser)\.github\.com\/spec\/v\d+\r?\n(?:.*\r?\n)*?oid \w+:[\da-f]+\r?\n/;

/** A pointer's lines would pass for facts of one symbol. */
export function refuseLfsPointer({ file, stats, declaration }: Source): void {
  try {
    if (!stats?.isFile() || stats.size >= MAX_POINTER_BYTES || !POINTER.test(readFileSync(file, "latin1"))) return;
  } catch (error) {
    // The reader of its format tells why a file cannot be read.
    if (reasonOf(error) !== undefined) return;
    throw error;
  }
  throw new InputError({
    position: { file, line: 1 },
    message: `this is a Git LFS pointer, not the facts of ${declaration.name}: git has not put the file's content in its place`,
    mend: "Run git lfs install, without --skip-smudge, and git lfs pull. Leave GIT_LFS_SKIP_SMUDGE unset, and give actions/checkout lfs: true.",
  });
}
