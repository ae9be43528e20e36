import type { Answer, Compared, FaultList, Suggestion } from "@backout/core";
import { type AnyChange, changeJson, entriesOf } from "./changes.js";
import { type Concluded, isFound } from "./verdict.js";
import { warningsJson } from "./warnings.js";

/** Every key is spelled out here, so that a new field of the library cannot become a part of the contract unseen. */
export function verdictJson(verdict: Concluded, asked: Pick<Answer, "method" | "isGrouped">): object {
  const { answer, limit, faults, compared, patch, extractions, warnings, seconds } = verdict;
  const { changes, groups, cost, accounts } = suggestionJson(answer ?? { changes: [], groups: [], cost: 0 });
  const verification = answer?.verification;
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
    ...remarksJson(verdict),
    ...warningsJson(warnings),
    by: answer?.unit,
    changeCount: answer?.changeCount,
    ...(extractions && { extractions: extractions.count, ddminExtractions: extractions.byDdmin ?? null }),
    verify: verification
      ? { command: verification.command, runs: verification.count, failsAfter: verification.failsAfter }
      : null,
    patch: patch?.bytes.toString(),
    seconds: secondsJson(seconds),
  };
}

function remarksJson({ faults, hidden, settings, changedSettings: changed }: Concluded): object {
  const listed = (own?: FaultList): object => ({
    faults: faultsJson(own?.faults ?? []),
    faultCount: own?.count ?? null,
  });
  return {
    movedCount: faults ? (faults.moved ?? 0) : null,
    hidden: hidden && { rules: entriesOf(hidden.rules).map(changeJson), ...listed(hidden.faults) },
    settings: settings && { file: settings.file, commands: settings.commands },
    changedSettings: changed && {
      file: changed.file,
      keys: changed.keys,
      ...listed(changed.faults),
      failure: changed.failure,
    },
  };
}

export function secondsJson(seconds: Readonly<Record<string, number>>): Record<string, number> {
  return Object.fromEntries(Object.entries(seconds).map(([phase, value]) => [phase, Number(value.toFixed(6))]));
}

export function comparedJson({ factsBefore, factsAfter, changedFacts, changedRules }: Compared): Compared {
  return { factsBefore, factsAfter, changedFacts, changedRules };
}

export function suggestionJson({ changes, groups, cost }: Suggestion<AnyChange>): Record<string, unknown> {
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
      isJoint: group.isJoint || undefined,
      neededFor: group.neededFor,
    })),
  };
}

export function faultsJson(faults: FaultList["faults"]): object[] {
  return faults.map(({ kind, tuple, reason, wasWrongBefore }) => ({ kind, tuple, reason, wasWrongBefore }));
}
