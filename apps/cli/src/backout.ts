import { runCommandLine } from "./command-line.js";
import { reportFailure } from "./failure.js";

// Ctrl-C has no handler. One would run only between steps of the evaluation, whereas the signal itself ends the process
// at once, and whatever writes a file removes its temporary one first.
const streams = [process.stdout, process.stderr];
// A failed write is handled by the callback of that write.
for (const stream of streams) stream.on("error", () => {});
process.on("uncaughtException", (error) => process.exit(reportFailure(error)));

runCommandLine(process.argv.slice(2))
  .catch(reportFailure)
  .then(async (code) => {
    // A module of functors may have left timers or sockets open, so the process does not wait to end by itself.
    await Promise.all(streams.map((stream) => new Promise((flushed) => stream.write("", flushed))));
    process.exit(code);
  });
