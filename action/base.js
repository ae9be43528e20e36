// Which commit a run compares with.
import { ask, StepError } from "./runner.js";

/**
 * The base's id, and why there is no change to check, if there is none. The base is then the commit that is checked out, as on
 * a push.
 */
export function baseOf(event, given, cwd) {
  const git = (...words) => ask("git", words, { cwd });
  const idOf = (name) => git("rev-parse", "--verify", "--quiet", "--end-of-options", `${name}^{commit}`).text;
  const { GITHUB_EVENT_NAME: eventName, GITHUB_SHA: sha } = process.env;
  const head = idOf("HEAD");
  if (head === undefined) throw new StepError(`There is no git repository in ${cwd}. Run actions/checkout first.`);
  const present = (name, depth) => {
    // A full clone must not become a shallow one.
    const limit = git("rev-parse", "--is-shallow-repository").text === "true" ? ["--depth=1"] : [];
    const id =
      idOf(name) ??
      (git("fetch", "--no-tags", ...limit, "--", "origin", name).failure === undefined && idOf("FETCH_HEAD"));
    if (id) return id;
    throw new StepError(
      `The clone lacks the base ${name}, and it cannot be fetched. Give actions/checkout \`fetch-depth: ${depth}\`.`,
    );
  };

  // A shallow clone hides parents, but not the commit's text.
  const [header] = git("cat-file", "commit", head).text.split("\n\n");
  const parents = header.match(/(?<=^parent )\w+/gm) ?? [];
  if (!["pull_request", "pull_request_target"].includes(eventName)) {
    const name = given || event.merge_group?.base_sha;
    const base = name ? present(name, 0) : head;
    if (base !== head) return { base };
    return {
      base,
      idle: name ? `the base ${name} is the commit that is checked out` : `the event ${eventName} has no base`,
    };
  }

  const { base, head: tip } = event.pull_request;
  // On pull_request_target, GITHUB_SHA is a commit of the target, and so is the usual checkout.
  const isMerge =
    head !== tip.sha &&
    parents.length === 2 &&
    (parents[1] === tip.sha || (eventName === "pull_request" && head === sha));
  const isInHead = (commit) => git("merge-base", "--is-ancestor", commit, head).failure === undefined;
  if (!isMerge && !isInHead(tip.sha) && !(eventName === "pull_request" && isInHead(sha))) {
    throw new StepError(
      eventName === "pull_request"
        ? "The checkout does not have the pull request. Give actions/checkout no `ref`."
        : "On pull_request_target the usual checkout does not have the pull request, so nothing could fail. Use the event pull_request.",
    );
  }
  if (given) {
    const id = present(given, 0);
    if (id !== head) return { base: id };
    throw new StepError(
      `The base ${given} is the commit that is checked out, so nothing could fail. Leave out \`base\`.`,
    );
  }
  // `base.sha` is where the base branch was at some earlier time.
  if (isMerge) return { base: present(parents[0], 2) };
  // The branch itself is checked out, and its `HEAD^1` is only its last commit but one.
  const fork = [`origin/${base.ref}`, base.sha].map((name) => git("merge-base", "--", name, head).text).find(Boolean);
  if (fork !== undefined && fork !== head) return { base: fork };
  throw new StepError(
    "The checkout is not the pull request's merge commit, and no merge base is at hand. Give actions/checkout no `ref`, or `fetch-depth: 0`.",
  );
}
