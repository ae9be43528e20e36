// As much of GitHub as action.yml uses: a runner for its steps, a cache, and a `gh` that keeps its comments in a file.
import { execFile, execFileSync } from "node:child_process";
import { chmodSync, cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { parse } from "yaml";
import { folderWith } from "./backout.js";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
export const ACTION = parse(readFileSync(join(ROOT, "action.yml"), "utf8"));
export const BOT = { login: "github-actions[bot]", type: "Bot" };

const GH = `#!${process.execPath}
const { readFileSync, writeFileSync } = require("node:fs");
const [path, , method] = process.argv.slice(3);
const file = __dirname + "/../comments.json";
const comments = JSON.parse(readFileSync(file, "utf8"));
const { GH_HOST: host, GH_ENTERPRISE_TOKEN: token } = process.env;
if (path === "user" || host !== "example.com" || token !== "may-write") {
  console.error("HTTP 403");
  process.exit(1);
}
const [, page] = /^repos\\/o\\/r\\/issues\\/7\\/comments\\?per_page=100&page=(\\d+)$/.exec(path) ?? [];
const sent = method === "GET" ? undefined : JSON.parse(readFileSync(0, "utf8"));
if (method === "POST") comments.push({ id: comments.length, user: ${JSON.stringify(BOT)}, ...sent });
if (method === "PATCH") Object.assign(comments[/^repos\\/o\\/r\\/issues\\/comments\\/(\\d+)$/.exec(path)[1]], sent);
writeFileSync(file, JSON.stringify(comments));
console.log(JSON.stringify(sent ?? comments.slice(100 * page - 100, 100 * page)));
`;

export function git(cwd, ...words) {
  const env = { PATH: process.env.PATH };
  const identity = ["-c", "user.name=t", "-c", "user.email=t@example.com"];
  return execFileSync("git", [...identity, ...words], { cwd, env, encoding: "utf8", stdio: "pipe" }).trim();
}

export class GitHub {
  folder = folderWith({ "bin/gh": GH, "comments.json": "[]" });

  constructor() {
    chmodSync(join(this.folder, "bin/gh"), 0o755);
  }

  /** Puts a shell script on the path. */
  install(name, script) {
    const path = join(this.folder, "bin", name);
    writeFileSync(path, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
    return path;
  }

  get comments() {
    return JSON.parse(readFileSync(join(this.folder, "comments.json"), "utf8"));
  }

  set comments(comments) {
    writeFileSync(join(this.folder, "comments.json"), JSON.stringify(comments));
  }

  /** Runs the steps in `cwd`, up to the one whose id is `until`, or the first that fails. */
  async run({ cwd, eventName, event, inputs: given, until, actionPath = ROOT }) {
    const temp = join(this.folder, "temp");
    rmSync(temp, { recursive: true, force: true });
    mkdirSync(temp);
    const [eventPath, output, summary] = ["event", "output", "summary"].map((name) => join(temp, name));
    writeFileSync(eventPath, JSON.stringify(event));
    writeFileSync(summary, "");
    const env = {
      PATH: `${join(this.folder, "bin")}:${dirname(process.execPath)}:${process.env.PATH}`,
      RUNNER_TEMP: temp,
      GITHUB_ACTION_PATH: actionPath,
      GITHUB_EVENT_NAME: eventName,
      GITHUB_EVENT_PATH: eventPath,
      GITHUB_OUTPUT: output,
      GITHUB_STEP_SUMMARY: summary,
      GITHUB_SHA: event.sha,
      GITHUB_SERVER_URL: "https://example.com",
      GITHUB_REPOSITORY: "o/r",
      GITHUB_RUN_ID: "1",
    };
    const defaults = Object.entries(ACTION.inputs).map(([name, input]) => [name, input.default ?? ""]);
    const context = { inputs: { ...Object.fromEntries(defaults), token: "may-write", ...given }, steps: {} };
    const result = { code: 0, log: "", uses: [], steps: context.steps };
    for (const step of ACTION.runs.steps) {
      if (step.if !== undefined && !holds(step.if, context)) continue;
      let outputs;
      if (step.uses) {
        result.uses.push(step.uses.split("@")[0]);
        outputs = this.use(step.uses, filled(step.with, context));
      } else {
        writeFileSync(output, "");
        const options = { cwd, env: { ...env, ...filled(step.env, context) } };
        await new Promise((resolve) =>
          execFile("bash", ["-e", "-c", step.run], options, (error, stdout, stderr) =>
            resolve(Object.assign(result, { code: error?.code ?? 0, log: result.log + stdout + stderr })),
          ),
        );
        const entries = readFileSync(output, "utf8").matchAll(/^(.+)<<(.+)\n([\s\S]*?)\n\2$/gm);
        outputs = Object.fromEntries(Array.from(entries, ([, name, , value]) => [name, value]));
      }
      if (step.id) context.steps[step.id] = { outputs };
      if (result.code !== 0 || (until !== undefined && step.id === until)) break;
    }
    return { ...result, summary: readFileSync(summary, "utf8") };
  }

  use(action, { key = "", path, sarif_file: file = path }) {
    const entry = join(this.folder, "cache", key);
    if (action.startsWith("actions/cache/restore")) {
      if (existsSync(entry)) cpSync(entry, path);
      return { "cache-hit": existsSync(entry) ? "true" : "" };
    }
    if (!existsSync(file)) throw new Error(`${action} finds no ${file}`);
    if (action.startsWith("actions/cache/save")) cpSync(path, entry);
    return {};
  }
}

function valueAt(expression, context) {
  if (expression === "toJSON(inputs)") return JSON.stringify(context.inputs);
  return expression.split(".").reduce((value, key) => value?.[key], context) ?? "";
}

function filled(templates, context) {
  const fill = (text) => String(text).replace(/\$\{\{ (.+?) }}/g, (_, expression) => valueAt(expression, context));
  return Object.fromEntries(Object.entries(templates).map(([name, text]) => [name, fill(text)]));
}

function holds(condition, context) {
  return condition.split(" && ").every((part) => {
    const [, expression, operator, text] = /^(\S+) ([=!])= '(.*)'$/.exec(part);
    return (valueAt(expression, context) === text) === (operator === "=");
  });
}
