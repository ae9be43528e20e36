// The steps of action.yml. They run before anything is built, so they need only Node.
import { readFileSync } from "node:fs";
import { check, conclude, snapshot } from "./check.js";
import { comment } from "./comment.js";
import { install } from "./install.js";
import { plan } from "./plan.js";
import { annotate, StepError } from "./runner.js";

const STEPS = { plan, install, snapshot, check, comment, conclude };
const [step, file] = process.argv.slice(2);

try {
  STEPS[step](file && JSON.parse(readFileSync(file, "utf8")));
} catch (error) {
  if (!(error instanceof StepError)) throw error;
  annotate("error", error.message);
  process.exitCode = error.exitCode;
}
