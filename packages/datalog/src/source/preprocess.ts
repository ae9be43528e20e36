import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { formatPosition, LimitError } from "../errors.js";
import type { Position } from "../program.js";
import type { Report } from "../report.js";
import { isFile, realPathOf } from "../text/paths.js";
import { macrosOf } from "./macros.js";
import { cleanText, readSource, type SourceOptions } from "./read.js";
import { findInclude, folderOf, searchPath } from "./search.js";

/** In Soufflé's order of preference. `-undef` keeps cpp from replacing names such as `linux`. */
const PREPROCESSORS = [
  { command: "mcpp", flags: ["-e", "utf8", "-W0"] },
  { command: "cpp", flags: ["-x", "c", "-undef", "-nostdinc", "-w"] },
];
const MOST_OUTPUT_BYTES = 256 * 2 ** 20;

/** The file that a preprocessor's line marker or message means, when it was run on `file`. */
export function markedFile(name: string, file: string): string {
  return name.endsWith("<stdin>") || name === realPathOf(file) ? file : resolve(folderOf(file), name);
}

/** The preprocessor's output, with its line markers. `need` is the place that makes it necessary. */
export function preprocess(text: string, need: Position, options: SourceOptions, report: Report): string {
  const folder = resolve(folderOf(need.file));
  const settings = [
    ...[...macrosOf(options), `RAM_DOMAIN_SIZE=${options.wordSize ?? 32}`].map((macro) => `-D${macro}`),
    ...searchPath(need.file, options).map((directory) => `-I${resolve(directory)}`),
  ];
  for (const { command, flags } of PREPROCESSORS) {
    // The text goes in decoded, so `#include "x"` finds its neighbours through the working directory, and
    // `__FILE__` must be told its name.
    const run = spawnSync(command, [...flags, ...settings], {
      input: `#line 1 "${realPathOf(need.file).replace(/["\\]/g, "\\$&")}"\n${text}\n`,
      cwd: existsSync(folder) ? folder : undefined,
      maxBuffer: MOST_OUTPUT_BYTES,
    });
    const code = (run.error as NodeJS.ErrnoException | undefined)?.code;
    if (code === "ENOENT") continue;
    if (code === "ENOBUFS")
      throw new LimitError("expansion", `${formatPosition(need)}: macros expand to more than 256 MB`);
    if (run.status === 0) return cleanText(run.stdout.toString());
    reportFailure(command, String(run.stderr ?? run.error?.message), need, options, report);
  }
  const mend = "Install mcpp or cpp (part of gcc), or replace #include by .include and write the macros out.";
  return report.fail(need, "this program needs a C preprocessor, and neither mcpp nor cpp is installed", mend);
}

function reportFailure(command: string, output: string, need: Position, options: SourceOptions, report: Report): never {
  const found = /^(.+?):(\d+):(?:(\d+):)? (?:fatal )?error: (.*)/m.exec(output);
  if (!found) return report.fail(need, `${command} failed: ${output.trim().split("\n")[0]}`);
  const file = markedFile(found[1], need.file);
  if (file !== need.file && isFile(file)) {
    options.onInclude?.(file);
    report.addSource(file, readSource(file, options.encoding));
  }
  const [, quoted, bare] = /include file "(.*)"|^(.*): No such file/.exec(found[4]) ?? [];
  const missing = quoted ?? bare;
  if (missing !== undefined) findInclude(missing, file, options);
  const mend = missing === undefined ? undefined : "Check the name, or add its folder with -I.";
  return report.fail({ file, line: Number(found[2]), column: Number(found[3] ?? 1) }, `${command}: ${found[4]}`, mend);
}
