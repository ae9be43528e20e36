import type { Answer, Compared, FaultList, Suggestion } from "@backout/core";
import type { SourceAnswer } from "@backout/git/internal";
import { type Entry, entriesOf } from "./edits.js";
import { type Concluded, isFound, isInSource } from "./verdict.js";
import { warningsJson } from "./warnings.js";

/** Every key is spelled out here, so that a new field of the library cannot become a part of the contract unseen. */
export function verdictJson(
  { answer, limit, faults, compared, patch, warnings, seconds }: Concluded,
  asked: Pick<Answer, "method" | "isGrouped">,
): object {
  const { changes, groups, cost, accounts } = suggestionJson(answer ?? { changes: [], groups: [], cost: 0 });
  return {
    status: answer?.status ?? "unknown",
    changes,
    groups: asked.isGrouped ? groups : undefined,
    cost: isFound(answer) ? cost : null,
    lowerBound: answer?.lowerBound ?? 0,
    method: answer?.method ?? asked.method,
    tests: answer?.tests ?? 0,
    accounts,
    alternatives: answer?.alternatives.map(suggestionJson) ?? [],
    conflict: faultsJson(answer?.conflict ?? []),
    faults: faultsJson(faults?.faults ?? []),
    faultCount: faults?.count ?? null,
    notes: answer?.notes ?? [`A limit struck before any answer: ${limit?.message}.`],
    compared: compared ? comparedJson(compared) : null,
    ...warningsJson(warnings),
    ...(isInSource(answer) && sourceJson(answer)),
    patch: patch?.bytes.toString(),
    seconds: secondsJson(seconds),
  };
}

export function secondsJson(seconds: Readonly<Record<string, number>>): Record<string, number> {
  return Object.fromEntries(Object.entries(seconds).map(([phase, value]) => [phase, Number(value.toFixed(6))]));
}

export function comparedJson({ factsBefore, factsAfter, changedFacts, changedRules }: Compared): Compared {
  return { factsBefore, factsAfter, changedFacts, changedRules };
}

function suggestionJson({
  changes,
  groups,
  cost,
}: Suggestion): Record<"changes" | "groups" | "cost" | "accounts", unknown> {
  return {
    changes: entriesOf(changes).map(changeJson),
    groups: groups.map(({ label }) => label),
    cost,
    accounts: groups.map((group) => ({
      label: group.label,
      cost: group.cost,
      changes: entriesOf(group.changes).map(changeJson),
      faults: faultsJson(group.accountsFor.faults),
      faultCount: group.accountsFor.count,
    })),
  };
}

function sourceJson(answer: SourceAnswer): object {
  const { unit, count, changes, extractions, ddminExtractions = null } = answer.source;
  const own = changes.map(({ label, commit, hunks }) => ({
    label,
    commit,
    position: hunks[0]?.position,
    hunks: hunks.map(({ op, position, removed, added }) => ({ op, position, removed, added })),
  }));
  const accounts = changes.map(({ label, accountsFor }, at) => ({
    label,
    cost: 1,
    changes: [own[at]],
    faults: faultsJson(accountsFor.faults),
    faultCount: accountsFor.count,
  }));
  const suggestion = { changes: own, groups: changes.map(({ label }) => label), cost: answer.cost, accounts };
  const alternatives = isFound(answer) ? [suggestion] : [];
  return { changes: own, accounts, alternatives, by: unit, changeCount: count, extractions, ddminExtractions };
}

function changeJson(entry: Entry): object {
  if (entry.length === 2) {
    const [old, current] = entry.map(({ rule, position }) => ({ rule, position }));
    return { op: "replace", ...current, replaces: old };
  }
  const [change] = entry;
  const { op, position, repeats } = change;
  const own = "rule" in change ? { op, rule: change.rule } : { op, relation: change.relation, values: change.values };
  return { ...own, position, repeats };
}

function faultsJson(faults: FaultList["faults"]): object[] {
  return faults.map(({ kind, tuple, wasWrongBefore }) => ({ kind, tuple, wasWrongBefore }));
}
