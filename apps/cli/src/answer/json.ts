import type { Answer, Change, FaultList, Suggestion } from "@backout/core";
import { isFound, type Verdict } from "./verdict.js";

/** Every key is spelled out here, so that a new field of the library cannot become a part of the contract unseen. */
export function verdictJson(
  { answer, limit, faults, seconds }: Verdict,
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
    seconds: secondsJson(seconds),
  };
}

export function secondsJson(seconds: Readonly<Record<string, number>>): Record<string, number> {
  return Object.fromEntries(Object.entries(seconds).map(([phase, value]) => [phase, Number(value.toFixed(6))]));
}

function suggestionJson({
  changes,
  groups,
  cost,
}: Suggestion): Record<"changes" | "groups" | "cost" | "accounts", unknown> {
  return {
    changes: changes.map(changeJson),
    groups: groups.map(({ label }) => label),
    cost,
    accounts: groups.map((group) => ({
      label: group.label,
      cost: group.cost,
      changes: group.changes.map(changeJson),
      faults: faultsJson(group.accountsFor.faults),
      faultCount: group.accountsFor.count,
    })),
  };
}

function changeJson(change: Change): Change {
  const { op, position, repeats } = change;
  const own = "rule" in change ? { op, rule: change.rule } : { op, relation: change.relation, values: change.values };
  return { ...own, position, repeats };
}

function faultsJson(faults: FaultList["faults"]): object[] {
  return faults.map(({ kind, tuple, wasWrongBefore }) => ({ kind, tuple, wasWrongBefore }));
}
