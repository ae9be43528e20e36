import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, realpathSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError, LimitError } from "@backout/core";
import { reasonOf } from "@backout/datalog/text";
import { atExit } from "@backout/facts/files";
import { killProcessTree } from "./process-tree.js";
import { removeFolder } from "./remove.js";

const LONGEST_TIMER_MS = 2 ** 31 - 1;
/**
 * A shell that cleans up after SIGKILL, which no handler sees. It reads the id of each child, which leads a process group and a
 * session. Its input ends when this process does, and it then kills the last child's processes and removes the folder.
 */
const WATCHDOG = `while read -r line; do group=$line; done
folder=$1
if [ -n "$group" ]; then
  kill -s KILL -- "-$group"
  for file in /proc/[0-9]*/stat; do
    read -r status < "$file" && set -- \${status##*) } && [ "$4" = "$group" ] && kill -s KILL "\${status%% *}"
  done
fi
rm -rf -- "$folder" || { sleep 1; chmod -R u+rwx "$folder"; rm -rf -- "$folder"; }`;

/** A temporary folder, and the processes that work in it. However this process ends, they all go with it. */
export class Scratch {
  readonly folder: string = makeFolder();
  /** When a process that runs is killed, on the clock of `performance.now()`. */
  deadline: number | undefined;
  private readonly running = new Set<ChildProcess>();
  private readonly watchdog: ChildProcess;
  private readonly unwatch = atExit(() => this.remove());
  private names = 0;

  constructor() {
    this.watchdog = spawn("sh", ["-c", WATCHDOG, "sh", this.folder], {
      cwd: "/",
      detached: true,
      stdio: ["pipe", "ignore", "ignore"],
    });
    // Without it, only SIGKILL leaves something behind.
    for (const emitter of [this.watchdog, this.watchdog.stdin]) emitter?.on("error", () => {});
  }

  /** A path that nothing has yet. */
  path(name: string): string {
    return join(this.folder, `${name}-${this.names++}`);
  }

  subfolder(name: string): string {
    const path = this.path(name);
    mkdirSync(path);
    return path;
  }

  /** Runs a process to its end, and tells its exit code or signal. `attend` gets it at its start. */
  async run(
    command: string,
    words: readonly string[],
    options: SpawnOptions,
    attend?: (child: ChildProcess) => void,
  ): Promise<number | NodeJS.Signals> {
    const left = (this.deadline ?? Number.POSITIVE_INFINITY) - performance.now();
    if (left <= 0) throw outOfTime();
    const child = spawn(command, words, { ...options, detached: true });
    let isLate = false;
    const stop = (): void => {
      isLate = true;
      if (child.pid !== undefined) killProcessTree(child.pid);
    };
    const timer = left < LONGEST_TIMER_MS ? setTimeout(stop, left) : undefined;
    this.running.add(child);
    this.watchdog.stdin?.write(`${child.pid ?? ""}\n`);
    try {
      attend?.(child);
      const [code, signal] = await once(child, "close");
      if (isLate) throw outOfTime();
      return code ?? signal;
    } finally {
      clearTimeout(timer);
      this.running.delete(child);
      this.watchdog.stdin?.write("\n");
    }
  }

  close(): void {
    this.unwatch();
    this.remove();
  }

  private remove(): void {
    for (const { pid } of this.running) if (pid !== undefined) killProcessTree(pid);
    removeFolder(this.folder);
    this.watchdog.kill("SIGKILL");
  }
}

function outOfTime(): LimitError {
  return new LimitError("time", "the time limit was reached");
}

function makeFolder(): string {
  try {
    return realpathSync(mkdtempSync(join(tmpdir(), "backout-")));
  } catch (error) {
    throw new InputError({
      message: `cannot make a scratch folder in ${tmpdir()}: ${reasonOf(error) ?? error}`,
      mend: "Set TMPDIR to a folder that has room for a checkout.",
    });
  }
}
