import { type ChildProcess, fork } from "node:child_process";
import { requireScript, withWatchdog } from "@backout/pool";
import { freeAddressSpace, refusal } from "@backout/store/memory";
import { type Clock, timeLimit } from "../clock.js";
import type { Reply, Request } from "./highs-worker.js";
import type { Model, Result } from "./run.js";

/** With this, WebAssembly checks its bounds itself, and reserves no 10 GiB. It can only be given at the start. */
const NO_GUARD_REGIONS = "--disable-wasm-trap-handler";
/** HiGHS has the deadline too, and gets this long to hand in what it has. */
const GRACE_MILLISECONDS = 500;

/** Kept for the next call. It lets this process exit. */
let idle: ChildProcess | undefined;

/** Runs HiGHS in a process of its own, which has its own address space, and can be ended at any moment. */
export async function runInChild(model: Model, clock: Clock): Promise<Result> {
  const child = idle?.connected ? idle : start();
  idle = undefined;
  try {
    const reply = await exchange(child, { model, deadline: Date.now() + clock.millisecondsLeft }, clock);
    if ("failure" in reply) throw failureOf(reply.failure);
    keep(child);
    return reply.result;
  } catch (error) {
    child.kill("SIGKILL");
    throw error;
  }
}

/** Calls that overlap have a child each, and one is enough to keep. */
function keep(child: ChildProcess): void {
  idle?.kill();
  idle = child;
}

function start(): ChildProcess {
  const script = new URL("./highs-worker.js", import.meta.url);
  requireScript(script);
  const child = fork(script, {
    execArgv: process.allowedNodeEnvironmentFlags.has(NO_GUARD_REGIONS) ? [NO_GUARD_REGIONS] : [],
    serialization: "advanced",
    stdio: ["ignore", "ignore", "ignore", "ipc"],
  });
  // One that fails while idle is replaced.
  child.on("error", () => undefined).unref();
  child.channel?.unref();
  return child;
}

async function exchange(child: ChildProcess, request: Request, clock: Clock): Promise<Reply> {
  let onReply: (reply: Reply) => void = () => {};
  const reply = new Promise<Reply>((resolve) => {
    onReply = resolve;
  });
  const onError = ({ message }: Error): void => onReply({ failure: message });
  const onExit = (code: number | null, signal: string | null): void =>
    onReply({ failure: `its process ended with ${signal ?? code}` });
  const look = (): void => {
    clock.look();
    if (clock.millisecondsLeft < -GRACE_MILLISECONDS) throw timeLimit();
  };
  child.on("message", onReply).on("error", onError).on("exit", onExit);
  try {
    child.send(request);
    return await withWatchdog(look, ({ aborted }) => Promise.race([reply, aborted]));
  } finally {
    child.off("message", onReply).off("error", onError).off("exit", onExit);
  }
}

/** V8 and HiGHS both abort where they get no memory. */
function failureOf(message: string): Error {
  const lacksMemory = Number.isFinite(freeAddressSpace()) && /memory|abort|SIGABRT|SIGTRAP|SIGSEGV/i.test(message);
  return lacksMemory ? refusal("memory for HiGHS", message) : new Error(`internal error: HiGHS failed: ${message}`);
}
