// Which commit a run compares with.
import { ask, StepError } from "./runner.js";

/** The base's id, and whether there is a change to check. If not, as on a push, the base is the commit that is checked out. */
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
    if (id) return { base: id, checks: true };
    throw new StepError(
      `The clone lacks the base ${name}, and it cannot be fetched. Give actions/checkout \`fetch-depth: ${depth}\`.`,
    );
  };

  if (given) return present(given, 0);
  if (eventName === "merge_group") return present(event.merge_group.base_sha, 0);
  if (eventName === "pull_request_target")
    throw new StepError("On pull_request_target the checkout is not the pull request. Use the event pull_request.");
  if (eventName !== "pull_request") return { base: head, checks: false };

  // `base.sha` is where the base branch was at some earlier time. A shallow clone hides parents, but not the commit's text.
  const [header] = git("cat-file", "commit", head).text.split("\n\n");
  const parents = header.match(/(?<=^parent )\w+/gm) ?? [];
  const { base, head: tip } = event.pull_request;
  if (head !== tip.sha && parents.length === 2 && (head === sha || parents[1] === tip.sha))
    return present(parents[0], 2);
  // The branch itself is checked out, and its `HEAD^1` is only its last commit but one.
  const fork = [`origin/${base.ref}`, base.sha].map((name) => git("merge-base", "--", name, head).text).find(Boolean);
  if (fork !== undefined && fork !== head) return { base: fork, checks: true };
  throw new StepError(
    "The checkout is not the pull request's merge commit, and no merge base is at hand. Give actions/checkout no `ref`, or `fetch-depth: 0`.",
  );
}
