// `cache-code.js BUNDLE`: runs some everyday commands, and saves the code that V8 has compiled for them beside the script.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { CODE, compile, run } from "./bin/script.js";

const [node, self, bundle] = process.argv;
const example = (name) => fileURLToPath(new URL(`../../examples/${name}`, import.meta.url));
const COMMANDS = [
  ["rollback", example("sessions")],
  ["rollback", example("access"), "--json"],
  ["diff", example("access")],
  ["run", example("sessions"), "-D", "-"],
];

const { exit } = process;
const script = compile(bundle);
for (const words of COMMANDS) {
  process.argv = [node, self, ...words, "--no-warn"];
  await new Promise((exited) => {
    process.exit = exited;
    run(script, bundle);
  });
}
writeFileSync(join(bundle, CODE), script.createCachedData());
exit(0);
