import type { Finding, Obstacle } from "../finding.js";
import type { Inquiry } from "../inquiry.js";
import { solve } from "../solve.js";

export async function byDeltaDebugging(inquiry: Inquiry, obstacle: Obstacle | undefined): Promise<Finding> {
  const { question, check, notes } = inquiry;
  if (obstacle) notes.push(`Delta debugging was used, because ${obstacle.reason}.`);
  inquiry.watch();
  const outcome = await solve("ddmin", question, check);
  const { unresolved } = inquiry;
  if (unresolved && outcome.status === "impossible") throw unresolved;
  return { method: "ddmin", outcome };
}
