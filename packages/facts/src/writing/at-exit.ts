import { onExit } from "signal-exit";

function ignore(): void {}

/**
 * Runs `cleanUp` when the process ends in any way short of SIGKILL, until the function that it returns is called. `cleanUp` must
 * not call that itself, or the next one is skipped.
 */
export function atExit(cleanUp: () => void): () => void {
  // Node ignores this signal, so that a write past `ulimit -f` fails with an error. The library would end the process at it.
  if (process.listenerCount("SIGXFSZ", ignore) === 0) process.on("SIGXFSZ", ignore);
  return onExit(cleanUp);
}
