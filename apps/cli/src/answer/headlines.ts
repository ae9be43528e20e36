import { type Answer, type Compared, countChanges, type Suggestion } from "@backout/core";
import { counted, figure } from "../output/wording.js";
import { isInSource } from "./verdict.js";

/** These sentences hold no text of the user's, so they need no escaping anywhere. */
export function faultsHeadline(count: number): string {
  return count === 0 ? "No faults: the intended output holds" : `${counted(count, "fault")} after the update`;
}

/** A pass is worth only as much as this. */
export function comparedSentence({ factsBefore, factsAfter, changedFacts, changedRules }: Compared): string {
  const changes = `${counted(changedFacts, "changed fact")} and ${counted(changedRules, "changed rule")}`;
  return `Compared ${counted(factsBefore, "fact")} before with ${figure(factsAfter)} after: ${changes}.`;
}

export function answerHeadline(answer: Answer, changeCount: number): string {
  const { verb, status, lowerBound } = answer;
  const noun = verb === "rollback" ? "rollback" : "localization";
  const bound = lowerBound > (isInSource(answer) ? 1 : 0) ? `; none costs less than ${figure(lowerBound)}` : "";
  if (status === "unknown") return `Unknown: a limit struck before any ${noun} was found${bound}`;
  if (status === "impossible") {
    const what = verb === "rollback" ? "rollback gives the intended output" : "part of the update gives every fault";
    return `Impossible: no ${what}`;
  }
  const proof = status === "minimum" ? "minimum" : `verified, not proven smallest${bound}`;
  const size = isInSource(answer)
    ? `${figure(answer.cost)} of ${counted(answer.source.count, answer.source.unit)}`
    : sizeOf(answer, answer.isGrouped, changeCount);
  return `${verb === "rollback" ? "Roll back" : "Caused by"} ${size} (${proof})`;
}

export function alternativeHeadline(
  answer: Answer,
  suggestion: Suggestion,
  number: number,
  changeCount: number,
): string {
  const size = sizeOf(suggestion, answer.isGrouped, changeCount);
  return `Alternative ${number}: ${answer.verb === "rollback" ? "roll back" : "caused by"} ${size}`;
}

export function conflictHeadline({ conflict }: Answer): string {
  return conflict.length === 1 ? "This cannot be had" : "These cannot be had together";
}

function sizeOf({ changes, groups, cost }: Suggestion, isGrouped: boolean, changeCount: number): string {
  const count = countChanges(changes);
  const part = `${figure(count)} of ${counted(changeCount, "change")}`;
  if (!isGrouped && groups.length === count) return part;
  const costed = groups.some((group) => group.cost !== 1) ? ` at cost ${figure(cost)}` : "";
  return `${counted(groups.length, "group")}${costed}, with ${part}`;
}
