import { MessageChannel, receiveMessageOnPort } from "node:worker_threads";
import { InputError, LimitError } from "@backout/datalog/model";
import { Pool, withLookout } from "@backout/pool/internal";
import { limitMessage, nameOf, ProtocolError } from "@backout/protocol";
import { type SearchHooks, type SearchMessages, search } from "./search.js";
import type { SearchReply, SearchTask } from "./search-worker.js";

const SCRIPT = new URL("./search-worker.js", import.meta.url);
/** About twice what a worker takes to start, and to warm up its own copy of the search. */
const MOST_MILLISECONDS_HERE = 300;
/** A slice of more bytes is not even read in that time. */
const LARGEST_SLICE_HERE = 1 << 21;
/** A worker that has been told to stop, and has not after so long, is ended. */
const GRACE_MILLISECONDS = 250;

/** The search has outgrown the calling thread. */
class Outgrown extends Error {}

/**
 * Answers a `question` message with an `answer` message, and asks for its trials by `exchange`. The search and HiGHS run
 * on a worker. While none runs, the search starts on this thread, and moves to one unless it ends soon.
 */
export async function answerQuestion(messages: SearchMessages, hooks: SearchHooks): Promise<Uint8Array> {
  const [start, pool] = [performance.now(), new Pool(1)];
  try {
    const place = placeAskedFor();
    if (place === "here") return await search(messages, hooks, start);
    if (place === "either" && !pool.isStarted && (messages.slice?.length ?? 0) <= LARGEST_SLICE_HERE) {
      const answer = await searchBriefly(messages, hooks, start);
      if (answer !== undefined) return answer;
    }
    return await (pool.startForWaiting() ? searchOnPool(pool, messages, hooks, start) : search(messages, hooks, start));
  } finally {
    await pool.close();
  }
}

/** Has a worker load the search, ahead of a question. */
export function warmSearch(pool: Pool): void {
  pool.warm(SCRIPT);
}

function placeAskedFor(): "here" | "worker" | "either" {
  const place = process.env.BACKOUT_SEARCH || "either";
  if (place === "here" || place === "worker" || place === "either") return place;
  throw new InputError({ message: `BACKOUT_SEARCH cannot be ${place}`, mend: "Set it to here, worker or either." });
}

/** Undefined if it takes too long, or needs HiGHS. The time that the engine takes does not count. */
async function searchBriefly(
  messages: SearchMessages,
  hooks: SearchHooks,
  start: number,
): Promise<Uint8Array | undefined> {
  // On a busy machine a worker is as much slower to start, so the time must have passed on the processor too.
  const clocks = [() => performance.now(), processorMilliseconds];
  const due = clocks.map((now) => now() + MOST_MILLISECONDS_HERE);
  const brief: SearchHooks = {
    ...hooks,
    checkLimits(next) {
      hooks.checkLimits?.();
      if (next === "highs" || clocks.every((now, at) => now() > due[at])) throw new Outgrown();
    },
    async exchange(request) {
      const asked = clocks.map((now) => now());
      const reply = await hooks.exchange(request);
      for (const [at, now] of clocks.entries()) due[at] += now() - asked[at];
      return reply;
    },
  };
  return search(messages, brief, start).catch((error: unknown) => {
    if (error instanceof Outgrown) return undefined;
    throw error;
  });
}

/** Half the time of all threads, since the compiler's take about as much as a search that is not warm yet. */
function processorMilliseconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 2000;
}

async function searchOnPool(
  pool: Pool,
  messages: SearchMessages,
  hooks: SearchHooks,
  start: number,
): Promise<Uint8Array> {
  const { exchange, onHeadway, signal, checkLimits } = hooks;
  signal?.throwIfAborted();
  const { port1: own, port2: port } = new MessageChannel();
  const ending = new AbortController();
  let fail: (error: unknown) => void = () => {};
  const failure = new Promise<never>((_, reject) => {
    fail = reject;
  });
  const guarded = (work: () => unknown): Promise<unknown> => Promise.resolve().then(work).catch(fail);
  let serving: Promise<unknown> = Promise.resolve();
  own.on("message", (message: Uint8Array) => {
    if (nameOf(message) === "headway") guarded(() => onHeadway?.(message));
    else serving = guarded(async () => own.postMessage(await exchange(message)));
  });
  const onAbort = (): void => fail(signal?.reason);
  signal?.addEventListener("abort", onAbort);

  let running: Promise<SearchReply> | undefined;
  try {
    const reply = await withLookout(
      () => checkLimits?.(),
      ({ stop, struck }) => {
        const task: SearchTask = { ...messages, port, stop, start: Date.now() - (performance.now() - start) };
        running = pool.runWaiting<SearchReply>(SCRIPT, task, { signal: ending.signal, transferList: [port] });
        return Promise.race([running, failure, struck]);
      },
    );
    for (let last = receiveMessageOnPort(own); last; last = receiveMessageOnPort(own)) onHeadway?.(last.message);
    if ("refusal" in reply) throw new ProtocolError(reply.refusal);
    if (nameOf(reply.message) !== "limit") return reply.message;
    const { limit, message } = limitMessage.decode(reply.message);
    throw new LimitError(limit, message);
  } finally {
    signal?.removeEventListener("abort", onAbort);
    own.close();
    const timer = setTimeout(() => ending.abort(), GRACE_MILLISECONDS).unref();
    running?.catch(() => undefined).finally(() => clearTimeout(timer));
    // The engine must be at rest when the caller gets it back.
    await serving;
  }
}
