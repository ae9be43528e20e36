import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, relative, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { type Diagnostic, type Fault, formatChange, type Place, type RelationInfo } from "@backout/core";
import { isFile, realPathOf } from "@backout/datalog/text";
import type { Commit } from "@backout/git";
import type { Location, Log, Message, Notification, ReportingDescriptor, Result } from "sarif";
import type { Disclosure } from "../disclose.js";
import { counted } from "../output/wording.js";
import { printable, withoutMiddle } from "../terminal.js";
import { VERSION } from "../version.js";
import { commitsJson, creditsOf, entriesOf, sitesOf } from "./changes.js";
import { fingerprintsOf } from "./fingerprints.js";
import { answerHeadline, comparedSentence, faultsHeadline } from "./headlines.js";
import { comparedJson } from "./json.js";
import { remarksOn } from "./remarks.js";
import { faultText, reasonLines } from "./text.js";
import { type AnyAnswer, type Concluded, isFound, type Verdict } from "./verdict.js";
import { warningLines } from "./warnings.js";

/** What it takes to point at the files that a reader has. */
export interface Sources {
  readonly program: string;
  readonly relations: readonly RelationInfo[];
  /** Where the old files are not at hand: the place that a removal has in the new ones. */
  readonly gapOf?: (removed: Place) => Place;
  readonly isPath?: (symbol: string) => boolean;
}

/** One result, before it is put in SARIF's terms. */
interface Remark {
  readonly rule: keyof typeof RULES;
  /** Tells it from the others, and stays the same when lines move. */
  readonly subject: string;
  readonly text: string;
  readonly places: readonly Place[];
  readonly commits?: readonly Commit[];
}

const RULES = {
  rollback: "This change is part of a rollback that gives the intended output.",
  localize: "This change is part of what causes the faults.",
  fault: "The output is not as intended, and no part of the update was found to account for it.",
  gate: "This edits the rules or the settings by which the change itself is judged.",
};
const ROOT = "SRCROOT";
/** GitHub shows no more. */
const MOST_RESULTS = 5000;
const LONGEST_PART = 600;

/** A SARIF 2.1.0 log, with a result for each change of the answer, or for each fault where there is none. */
export function verdictSarif(verdict: Concluded, sources: Sources): string {
  const { answer, limit, faults, compared, warnings } = verdict;
  const root = repositoryAround(realPathOf("."));
  const remarks = isFound(answer) ? changeRemarks(answer, sources) : faultRemarks(verdict, sources);
  const count = isFound(answer) ? remarks.length : (faults?.count ?? 0);
  const listed = remarks.slice(0, MOST_RESULTS);
  const results = [...listed, ...gateRemarks(verdict, sources)];
  const fingerprints = fingerprintsOf(
    results.map(({ subject }) => subject),
    sources.isPath ?? isFile,
  );
  const unlisted = warnings.count - warnings.warnings.length;
  const notes = [
    ...(faults?.count === 0 && compared ? [comparedSentence(compared)] : []),
    ...remarksOn(verdict).map(({ headline }) => `${headline}.`),
    ...(faults?.faults.flatMap(({ reason }) => (reason ? `After the update, ${reason}.` : [])) ?? []),
    ...(limit ? [`A limit struck: ${limit.message}.`] : []),
    ...(answer?.notes ?? []),
    ...(count > listed.length ? [`This log lacks ${counted(count - listed.length, "more result")}.`] : []),
    ...(unlisted > 0 ? [`This log lacks ${counted(unlisted, "more warning")}.`] : []),
  ];
  const rules = Object.entries(RULES).map(([id, text]): ReportingDescriptor => {
    return { id, shortDescription: { text }, fullDescription: { text }, help: { text } };
  });
  const log: Log = {
    $schema: "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
    version: "2.1.0",
    runs: [
      {
        tool: { driver: { name: "backout", version: VERSION, rules } },
        originalUriBaseIds: { [ROOT]: { uri: pathToFileURL(join(root, sep)).href } },
        invocations: [
          {
            executionSuccessful: faults !== undefined,
            toolExecutionNotifications: [
              ...warnings.warnings.map((warning) => notificationOf(warning, root)),
              ...notes.map((note): Notification => ({ level: "note", message: messageOf(note) })),
            ],
          },
        ],
        // An empty list would say that all is well.
        results: faults && results.map((remark, at) => resultOf(remark, fingerprints[at], root)),
        properties: {
          status: answer?.status ?? "unknown",
          by: answer?.unit,
          compared: compared && comparedJson(compared),
        },
      },
    ],
  };
  return `${JSON.stringify(log, undefined, 2)}\n`;
}

function changeRemarks(answer: AnyAnswer, sources: Sources): Remark[] {
  const { verb, groups, isGrouped } = answer;
  const headline = answerHeadline(answer);
  return groups.flatMap((group) =>
    sitesOf(group, isGrouped, brief).map(({ subject, name, places, relation, isGone, commits }): Remark => {
      const lead = `${verb === "rollback" ? "Undo" : "A cause is"} ${name}`;
      const text = [
        lead,
        ...creditsOf(commits, group.label).map(brief),
        ...reasonLines(answer, group, brief),
        `${headline}.`,
      ].join("\n");
      const shown = places?.map((place) => (isGone && sources.gapOf?.(place)) || place);
      // Any edit of a new file would make it another subject, so a whole file is known by its first fault.
      const [fault] = places && places[0].line === undefined ? group.accountsFor.faults : [];
      return {
        rule: verb,
        subject: fault && relation === undefined ? faultText(fault) : subject,
        text,
        places: shown ?? [declarationOf(relation, sources)],
        commits,
      };
    }),
  );
}

function faultRemarks({ answer, faults }: Verdict, sources: Sources): Remark[] {
  const outcome = answer ? answerHeadline(answer) : "A limit struck before any answer";
  return (faults?.faults ?? []).map((fault: Fault): Remark => {
    const subject = faultText(fault);
    const text = `${brief(subject)}\n${faultsHeadline(faults?.count ?? 0)}. ${outcome}.`;
    return { rule: "fault", subject, text, places: [declarationOf(fault.tuple.split("(")[0], sources)] };
  });
}

/** A pass may rest on these, so a reviewer is shown their lines. */
function gateRemarks({ hidden, changedSettings }: Verdict, { program, gapOf }: Sources): Remark[] {
  const textOf = (own: Disclosure): string =>
    remarksOn(own)
      .flatMap(({ headline, lines }) => [`${headline}${lines.length > 0 ? ":" : "."}`, ...lines.map(brief)])
      .join("\n");
  const rules = entriesOf(hidden?.rules ?? []).map((entry): Remark => {
    const rule = entry[1] ?? entry[0];
    const { op, position = { file: program } } = rule;
    const place = (op === "remove" && gapOf?.(position)) || position;
    return { rule: "gate", subject: formatChange(rule), text: textOf({ hidden }), places: [place] };
  });
  if (changedSettings === undefined) return rules;
  const { file } = changedSettings;
  return [...rules, { rule: "gate", subject: file, text: textOf({ changedSettings }), places: [{ file }] }];
}

function declarationOf(relation: string | undefined, { program, relations }: Sources): Place {
  return relations.find(({ name }) => name === relation)?.position ?? { file: program };
}

function resultOf({ rule, text, places, commits }: Remark, fingerprint: string, root: string): Result {
  const [first, ...others] = places.map((place) => locationOf(place, root));
  return {
    ruleId: rule,
    ruleIndex: Object.keys(RULES).indexOf(rule),
    level: rule === "gate" ? "warning" : "error",
    message: messageOf(text),
    locations: [first],
    relatedLocations: others.length > 0 ? others.map((location, id) => ({ id, ...location })) : undefined,
    properties: commits?.length ? { commits: commitsJson(commits) } : undefined,
    partialFingerprints: { "subject/v2": fingerprint },
  };
}

function notificationOf(warning: Diagnostic, root: string): Notification {
  const { position } = warning;
  // A name such as <stdin>, or one among the extractor's files, is of nothing that a reader can open.
  const locations = position && existsSync(position.file) ? [locationOf(position, root)] : undefined;
  return { level: "warning", message: messageOf(warningLines(warning).map(brief).join("\n")), locations };
}

/** GitHub requires a line, also for a whole file. */
function locationOf({ file, line = 1, endLine }: Place, root: string): Location {
  const path = realPathOf(file);
  const inside = relative(root, path);
  const artifactLocation =
    isAbsolute(inside) || inside.split(sep)[0] === ".."
      ? { uri: pathToFileURL(path).href }
      : { uri: inside.split(sep).map(encodeURIComponent).join("/"), uriBaseId: ROOT };
  return {
    physicalLocation: { artifactLocation, region: { startLine: line, endLine } },
  };
}

/** A pull request names files from the top of its repository. Outside any, the folder itself stands in. */
function repositoryAround(start: string): string {
  for (let folder = start; ; folder = dirname(folder)) {
    if (existsSync(join(folder, ".git"))) return folder;
    if (folder === dirname(folder)) return start;
  }
}

function brief(text: string): string {
  return withoutMiddle(printable(text), LONGEST_PART);
}

/** In a message, braces make a placeholder and `[text](target)` a link. The user's symbols must make neither. */
function messageOf(text: string): Message {
  return { text: text.replace(/[{}]/g, "$&$&").replaceAll("](", "]\\u0028") };
}
