import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { atExit } from "@backout/facts/files";
import spawn, { SubprocessError } from "nano-spawn";
import type { Usage } from "./measurements.js";

const PEAK_MARK = "peak-kilobytes ";
const POLL_MS = 10;
const KEPT_ERROR_LINES = 12;

/** A process that failed or timed out, with what it had printed. */
export class ProcessFailure extends Error {
  override readonly name = "ProcessFailure";

  constructor(
    message: string,
    readonly stdout: string,
  ) {
    super(message);
  }
}

let gnuTime: readonly string[] | undefined;

/** The words that put a command under GNU time, which has the kernel's own figure for the peak. None without it. */
function underGnuTime(): readonly string[] {
  gnuTime ??= ["time", "gtime"]
    .filter((name) => /GNU/.test(spawnSync(name, ["--version"], { encoding: "utf8" }).stdout ?? ""))
    .slice(0, 1)
    .flatMap((name) => [name, "-f", `\n${PEAK_MARK}%M`]);
  return gnuTime;
}

/** Runs a command to its end. It gets a process group of its own, so that a timeout ends its children too. */
export async function measure(command: readonly string[], timeout: number): Promise<Usage & { stdout: string }> {
  const [file, ...words] = [...underGnuTime(), ...command];
  const child = spawn(file, words, { stdin: "ignore", detached: true });
  const ended = child.catch((error: SubprocessError) => error);
  const pid = (await child.nodeChildProcess.catch(() => undefined))?.pid;
  let polled: number | null = null;
  const poll = (): void => {
    polled = peakSoFar(pid) ?? polled;
  };
  const polling = underGnuTime().length > 0 ? undefined : setInterval(poll, POLL_MS);
  const limit = setTimeout(() => endGroup(pid), 1000 * timeout);
  const unwatch = atExit(() => endGroup(pid));
  const result = await ended;
  clearTimeout(limit);
  clearInterval(polling);
  unwatch();

  const { stdout, stderr, durationMs } = result;
  const [said, kilobytes] = stderr.split(`\n${PEAK_MARK}`);
  if (result instanceof SubprocessError) {
    if (durationMs >= 1000 * timeout) throw new ProcessFailure(`timed out after ${timeout} s`, stdout);
    const lastLines = said.trim().split("\n").slice(-KEPT_ERROR_LINES).join("\n");
    const ending = result.exitCode ?? result.signalName ?? result.cause;
    throw new ProcessFailure(`${command.slice(0, 2).join(" ")} ended with ${ending}:\n${lastLines}`, stdout);
  }
  return { seconds: durationMs / 1000, peakBytes: kilobytes === undefined ? polled : 1024 * Number(kilobytes), stdout };
}

function endGroup(pid: number | undefined): void {
  try {
    if (pid !== undefined) process.kill(process.platform === "win32" ? pid : -pid, "SIGKILL");
  } catch {
    // It has ended by itself.
  }
}

/** Linux's high-water mark. */
function peakSoFar(pid: number | undefined): number | undefined {
  try {
    const found = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"));
    return found ? 1024 * Number(found[1]) : undefined;
  } catch {
    return undefined;
  }
}
