// Turns the inputs and the event into a file that tells the other steps what to do.
import { createHash } from "node:crypto";
import { appendFileSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { baseOf } from "./base.js";
import { ownVersion } from "./install.js";
import { annotate, ask, StepError, setOutputs } from "./runner.js";
import { settingsAbove } from "./settings.js";

const DEFAULT_SECONDS = "600";
const SWITCHES = ["snapshot", "comment", "sarif"];

export function plan() {
  const { BACKOUT_INPUTS, GITHUB_EVENT_PATH, RUNNER_TEMP } = process.env;
  const inputs = JSON.parse(BACKOUT_INPUTS);
  const event = JSON.parse(readFileSync(GITHUB_EVENT_PATH, "utf8"));
  const flag = (name, value) => (value ? [`${name}=${value}`] : []);
  const each = (name, list = "") => list.split(/[\s,]+/).flatMap((value) => flag(name, value));
  const intent = [
    ...each("--no-new", inputs["no-new"]),
    ...each("--no-lost", inputs["no-lost"]),
    ...flag("--faults", inputs.faults),
    ...flag("--expect", inputs.expect),
  ];
  checkInputs(inputs);
  const cwd = resolve(inputs["working-directory"]);
  const { base, idle } = baseOf(event, inputs.base, cwd);
  const [checks, settings] = [idle === undefined, settingsAbove(cwd)];
  const asking = [...intent, ...wordsOf(inputs["check-flags"])];
  if (settings === undefined) requireQuestion(inputs, asking);
  if (!checks) tellIdle(idle, inputs);
  const timeLimit = inputs["time-limit"] || (settings?.sets("time-limit") ? undefined : DEFAULT_SECONDS);

  // A cache entry is found only under the path that it was saved from, so no path here may be random.
  const tools = join(RUNNER_TEMP, "backout");
  const folder = join(tools, "runs", inputs.name);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(join(folder, "report"), { recursive: true });
  const version = inputs.backout ? versionOf(inputs.backout, cwd) : ownVersion();
  const programFlags = wordsOf(inputs["program-flags"]);
  const reading = [...flag("--fact-dir", inputs.facts), ...flag("--extract", inputs.extract), ...programFlags];
  const pull = event.pull_request;
  const steps = {
    name: inputs.name,
    cwd,
    base,
    operands: inputs.program ? ["--", inputs.program] : [],
    reading: [...reading, ...flag("--time-limit", timeLimit)],
    asking,
    backout: inputs.backout || join(tools, version, "installed/bin/backout"),
    prefix: join(tools, version, "installed"),
    package:
      inputs.backout || !(checks || inputs.snapshot === "true") ? undefined : join(tools, version, "backout.tgz"),
    snapshot: inputs.snapshot === "true" ? join(folder, "base.snapshot") : undefined,
    report: join(folder, "report"),
    verdict: join(folder, "exit-code"),
    pull: pull?.number,
  };
  const file = join(folder, "plan.json");
  writeFileSync(file, JSON.stringify(steps));
  const files = [...filesNamedBy(programFlags, cwd), ...(settings ? [settings.file] : [])];
  const digest = digestOf([inputs["working-directory"], inputs.program, ...reading], files);
  setOutputs({
    file,
    checks,
    // `head.repo.fork` would not do: it is true for a branch of a repository that is itself a fork.
    comments:
      checks &&
      inputs.comment === "true" &&
      pull !== undefined &&
      pull.head.repo?.full_name === pull.base.repo.full_name,
    package: steps.package,
    "package-key": `backout-package-${version}`,
    snapshot: steps.snapshot,
    "snapshot-key": `backout-snapshot-${version}-${digest}-${base}`,
  });
}

/** The runner enforces neither `required` nor any type. */
function checkInputs(inputs) {
  if (Number.parseInt(process.versions.node, 10) < 20)
    throw new StepError(
      `backout needs Node 20 or later, and this is ${process.version}. Run actions/setup-node first.`,
    );
  if (!/^\w[\w.-]*$/.test(inputs.name) || inputs.name.includes("--"))
    throw new StepError("The input `name` takes letters, digits, _, . and single hyphens.");
  const odd = SWITCHES.find((name) => !["true", "false"].includes(inputs[name]));
  if (odd) throw new StepError(`The input \`${odd}\` is ${inputs[odd]}. Write true or false.`);
}

function requireQuestion({ program }, asking) {
  if (!program) throw new StepError("There is no input `program`, and no backout.json. Give the path of the .dl file.");
  if (asking.length === 0)
    throw new StepError(
      "The intended output is not given. Set `no-new`, `no-lost`, `faults` or `expect`, here or in backout.json.",
    );
}

/** A green job must not look like a pass. */
function tellIdle(reason, { snapshot }) {
  const saving =
    snapshot === "true" ? " This run only keeps a snapshot of the commit, for the pull requests that follow." : "";
  const text = `Nothing is checked, since ${reason}.${saving} To check a change here, set \`base\` to an earlier commit.`;
  annotate("notice", text);
  appendFileSync(process.env.GITHUB_STEP_SUMMARY, `### backout: no verdict\n\n${text}\n`);
}

/** A line is a flag, and all the rest of it is the value, so nothing needs quotes. */
function wordsOf(lines = "") {
  return lines
    .split("\n")
    .flatMap((line) => /^\s*([^\s=]+=.*\S|\S+)\s*(.*\S)?/.exec(line)?.slice(1).filter(Boolean) ?? []);
}

function versionOf(command, cwd) {
  const { text, failure } = ask(command, ["--version"], { cwd });
  if (failure !== undefined) throw new StepError(`The input \`backout\` names no command that runs: ${failure}`);
  return text.replace(/[^\w.-]/g, "-");
}

/** A snapshot of other functors is refused, so a change of their files calls for a new one. */
function filesNamedBy(words, cwd) {
  const values = words.map((word) => word.replace(/^--[\w-]+=|^-[lL](?=.)/, ""));
  const folders = [".", ...values];
  const libraries = [...values, "functors"].flatMap((name) => folders.map((folder) => join(folder, `lib${name}.so`)));
  const isFile = (path) => {
    try {
      return statSync(path).isFile();
    } catch {
      return false;
    }
  };
  return [...values, ...libraries].map((path) => resolve(cwd, path)).filter(isFile);
}

function digestOf(words, files) {
  const hash = createHash("sha256").update(JSON.stringify(words));
  for (const file of files) hash.update(readFileSync(file));
  return hash.digest("hex").slice(0, 16);
}
