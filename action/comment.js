// Keeps one comment of ours on the pull request up to date.
import { resultOf } from "./check.js";
import { annotate, ask, StepError } from "./runner.js";

const PAGE = 100;

/** A comment that cannot be written, as with Dependabot's token, changes no verdict. */
export function comment(plan) {
  try {
    write(plan);
  } catch (error) {
    if (!(error instanceof StepError)) throw error;
    annotate(
      "warning",
      `No comment was written, which needs the permission \`pull-requests: write\`: ${error.message}`,
    );
  }
}

function write(plan) {
  const { GITHUB_SERVER_URL: server, GITHUB_REPOSITORY: repository, GITHUB_RUN_ID: run } = process.env;
  const { holds, text, edits } = resultOf(plan);
  const marker = `<!-- backout: ${plan.name} -->\n`;
  const link = `\n[The run](${server}/${repository}/actions/runs/${run}) has the log and any files, for the check \`${plan.name}\`.\n`;
  const body = { body: marker + text + link };
  const comments = `repos/${repository}/issues/${plan.pull}/comments`;
  const own = ownComment(comments, marker);
  if (own !== undefined) api(`repos/${repository}/issues/comments/${own.id}`, "PATCH", body);
  else if (!holds || edits) api(comments, "POST", body);
}

/** Every workflow comments as the same bot, so the marker tells ours from theirs, and the author from a person's copy. */
function ownComment(comments, marker) {
  // A workflow's own token, and an app's, belong to no user.
  const { text } = gh(["api", "user"]);
  const isAuthor = (user) => (text === undefined ? user?.type === "Bot" : user?.login === JSON.parse(text).login);
  for (let page = 1; ; page++) {
    const listed = api(`${comments}?per_page=${PAGE}&page=${page}`, "GET");
    const own = listed.find(({ body, user }) => body?.replaceAll("\r", "").startsWith(marker) && isAuthor(user));
    if (own !== undefined || listed.length < PAGE) return own;
  }
}

function api(path, method, body) {
  const words = ["api", path, "--method", method, ...(body ? ["--input", "-"] : [])];
  const { text, failure } = gh(words, body && JSON.stringify(body));
  if (failure !== undefined) throw new StepError(failure);
  return JSON.parse(text);
}

/** Without a host, gh calls github.com. For a server of one's own, it reads the token from another variable. */
function gh(words, input) {
  const { GITHUB_SERVER_URL: server, GH_TOKEN: token } = process.env;
  return ask("gh", words, {
    input,
    env: { ...process.env, GH_HOST: new URL(server).host, GH_ENTERPRISE_TOKEN: token },
  });
}
