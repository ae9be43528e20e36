import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

/** The CI script names an installed command here. */
export const COMMAND = process.env.BACKOUT_UNDER_TEST ?? fileURLToPath(new URL("../bin/backout.js", import.meta.url));
export const EXAMPLES = fileURLToPath(new URL("../../../examples", import.meta.url));

export interface Outcome {
  readonly code: number | NodeJS.Signals;
  readonly stdout: string;
  readonly stderr: string;
}

export function start(cwd: string, ...words: string[]): ChildProcessWithoutNullStreams {
  const child = spawn(process.execPath, [COMMAND, ...words], { cwd, env: { PATH: process.env.PATH } });
  onTestFinished(() => void child.kill("SIGKILL"));
  return child;
}

export async function outcomeOf(
  child: ChildProcessWithoutNullStreams,
  input: string | Uint8Array = "",
): Promise<Outcome> {
  const texts = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text: string) => {
      texts[name] += text;
    });
  }
  child.stdin.end(input === "" ? undefined : input);
  const [code, signal] = await once(child, "close");
  return { code: code ?? signal, ...texts };
}

export function backout(cwd: string, ...words: string[]): Promise<Outcome> {
  return outcomeOf(start(cwd, ...words));
}

/** A folder with these files, for the length of one test. */
export function folderWith(files: Readonly<Record<string, string | Uint8Array>> = {}): string {
  const folder = mkdtempSync(join(tmpdir(), "backout-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}
