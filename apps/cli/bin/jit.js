/**
 * The V8 of Node 20 has no tier between its baseline and its optimising compiler. On Doop that one takes a fifth of all CPU time,
 * mostly for code that is soon done, and on a core that a worker needs. So it is told to inline less and to wait longer.
 */
const FLAGS =
  "--max-inlined-bytecode-size-cumulative=150 --ticks-before-optimization=8 --bytecode-size-allowance-per-tick=50";
/** With other flags, Node's own modules load without their cached code, which a short command would feel. */
const MILLISECONDS_UNTUNED = 20;

/** Later versions have other tiers and other flags, and are left as they are. */
function tuneCompiler() {
  if (!process.versions.v8.startsWith("11.3.")) return;
  setTimeout(() => require("node:v8").setFlagsFromString(FLAGS), MILLISECONDS_UNTUNED).unref();
}

module.exports = { tuneCompiler };
