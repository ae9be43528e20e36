import type { Compared, Suggestion } from "@backout/core";
import type { Extractions } from "@backout/git";
import { counted, figure } from "../output/wording.js";
import { type AnyChange, entriesOf } from "./changes.js";
import type { AnyAnswer } from "./verdict.js";

/** These sentences hold no text of the user's, so they need no escaping anywhere. */
export function faultsHeadline(count: number): string {
  return count === 0 ? "No faults: the intended output holds" : `${counted(count, "fault")} after the update`;
}

/** A pass is worth only as much as this. */
export function comparedSentence({ factsBefore, factsAfter, changedFacts, changedRules }: Compared): string {
  const changes = `${counted(changedFacts, "changed fact")} and ${counted(changedRules, "changed rule")}`;
  return `Compared ${counted(factsBefore, "fact")} before with ${figure(factsAfter)} after: ${changes}.`;
}

export function answerHeadline(answer: AnyAnswer): string {
  const { verb, status, lowerBound } = answer;
  const noun = verb === "rollback" ? "rollback" : "localization";
  // Where every change costs 1, a bound of 1 tells nothing.
  const bound = lowerBound > (answer.isGrouped ? 0 : 1) ? `; none costs less than ${figure(lowerBound)}` : "";
  if (status === "unknown") return `Unknown: a limit struck before any ${noun} was found${bound}`;
  if (status === "impossible") {
    const what = verb === "rollback" ? "rollback gives the intended output" : "part of the update gives every fault";
    return `Impossible: no ${what}${answer.verification ? " and passes --verify" : ""}`;
  }
  // A hunk may have lines that no fault needs, so the least number of one unit says nothing of another.
  const minimum = answer.unit === "change" ? "minimum" : `minimum in ${answer.unit}s`;
  const proof = status === "minimum" ? minimum : `verified, not proven smallest${bound}`;
  return `${verb === "rollback" ? "Roll back" : "Caused by"} ${sizeOf(answer, answer)} (${proof})`;
}

export function alternativeHeadline(answer: AnyAnswer, suggestion: Suggestion<AnyChange>, number: number): string {
  return `Alternative ${number}: ${answer.verb === "rollback" ? "roll back" : "caused by"} ${sizeOf(answer, suggestion)}`;
}

export function conflictHeadline({ conflict }: AnyAnswer): string {
  return conflict.length === 1 ? "This cannot be had" : "These cannot be had together";
}

export function extractionsSentence({ count, byDdmin }: Extractions): string {
  const beside = byDdmin === undefined ? "" : `; plain delta debugging would need about ${figure(byDdmin)}`;
  return `${counted(count, "extraction")}${beside}.`;
}

function sizeOf({ isGrouped, changeCount, unit }: AnyAnswer, { changes, groups, cost }: Suggestion<AnyChange>): string {
  const count = entriesOf(changes).length;
  const part = `${figure(count)} of ${counted(changeCount, unit)}`;
  if (!isGrouped && groups.length === count) return part;
  const costed = groups.some((group) => group.cost !== 1) ? ` at cost ${figure(cost)}` : "";
  return `${counted(groups.length, "group")}${costed}, with ${part}`;
}
