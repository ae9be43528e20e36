import { editVersion } from "@backout/datalog/internal";
import { InputError, LimitError, type RelationId } from "@backout/datalog/model";
import { parseUpdate, relationsNamedIn } from "@backout/facts";
import { stampOf } from "@backout/facts/files";
import { defaultMemoryLimit } from "@backout/store/memory";
import { type Call, publicCall } from "../call.js";
import type { Difference } from "../difference.js";
import { tryUpdate } from "../failure/states.js";
import { versionOf } from "../open/programs.js";
import type { Amendment, Change, FactChange, RuleChange } from "../options.js";
import { type Text, updateText } from "../source-text.js";
import { type Basis, requireAfter, type Subject } from "../subject.js";
import { Amended } from "./amended.js";
import { collectGarbage } from "./collect.js";
import { differencesOfStep } from "./differences.js";
import { programAfter, type SourceFile, Stamping, sourceFilesOf } from "./files.js";
import { Ledger } from "./ledger.js";
import { reclaimed, rowsIn, Waste } from "./reclaim.js";
import { type Outcome, type Reopening, reopen } from "./reopen.js";
import { reread } from "./reread.js";

/** What `refresh` has taken in. */
export interface Refreshed extends Outcome {
  readonly files: readonly string[];
}

/** The default limit on memory is 85% of the machine's. Reclaiming may go on to 95%. */
const RECLAIMING_SHARE = 95 / 85;

/** An open problem as it changes. Changes of facts are steps of its engine, and any other takes a new engine. */
export class Session {
  ledger: Ledger;
  private waste: Waste;

  constructor(subject: Subject) {
    this.ledger = new Ledger(subject);
    this.waste = new Waste(subject.engine);
  }

  /** Whether to `reclaim` before the next change. From now on, dead rows count for no limit. */
  isWasteful(): boolean {
    const { liveRows, basis } = this.ledger;
    if (basis.failure) return false;
    return this.waste.isDue(basis.engine, liveRows, basis.engine.watch.countOnly(liveRows));
  }

  /** It is no part of the work that a call's time limit is for. If a limit strikes, it is put off. */
  async reclaim(settings: Call["options"]): Promise<void> {
    const { liveRows } = this.ledger;
    const deadRows = rowsIn(this.ledger.basis.engine.store) - liveRows;
    const allowed = this.ledger.basis.options.maxMemory ?? defaultMemoryLimit();
    const wasted = (process.memoryUsage.rss() * deadRows) / (deadRows + liveRows + 1);
    const maxMemory = Math.min(allowed + wasted, Math.max(allowed, defaultMemoryLimit() * RECLAIMING_SHARE));
    try {
      const own = { ...settings, timeLimit: undefined, onProfile: undefined, onWarning: undefined };
      await this.replace(await publicCall(own, (call) => reclaimed(this.ledger.subject, maxMemory, call)));
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
    }
    this.waste = new Waste(this.ledger.basis.engine);
    collectGarbage();
    this.isWasteful();
  }

  async amend(amendment: Amendment, call: Call): Promise<Difference[]> {
    const { engine, options, versions, given } = this.ledger.basis;
    const textOf = (facts: Parameters<typeof updateText>[0]): Text => updateText(facts, engine.store, options.encoding);
    if (typeof amendment === "object" && "program" in amendment) {
      const files = new Set(
        sourceFilesOf(this.ledger.basis).flatMap(({ path, gives }) => (gives === "program" ? path : [])),
      );
      const stamping = new Stamping(new Map([...given.stamps].filter(([path]) => !files.has(path))));
      return this.reopen(call, {
        versions: { ...versions, after: versionOf(amendment.program, options, versions.after) },
        options: { ...options, newProgram: amendment.program, originals: undefined },
        more: amendment.update === undefined ? undefined : textOf(amendment.update),
        stamping,
      }).then(({ differences }) => differences);
    }
    if (typeof amendment === "string" || "text" in amendment) return this.amendFacts(textOf(amendment), call);
    if (!amendment.some(isRule)) return this.amendFacts(textOf(amendment as readonly FactChange[]), call);
    return this.reopen(call, {
      versions: { ...versions, after: editVersion(versions.after, amendment.filter(isRule), options.wordSize) },
      more: textOf(amendment.filter((change) => "relation" in change)),
    }).then(({ differences }) => differences);
  }

  async accept(call: Call): Promise<void> {
    const { basis } = this.ledger;
    requireAfter(basis);
    const { versions, inputs, given } = basis;
    const isPlain = versions.before === versions.after;
    const { update, newFacts, newProgram, moves } = basis.options;
    if (isPlain && (update ?? newFacts ?? newProgram ?? moves) === undefined) return this.ledger.accept();

    const { before, after } = inputs.sources;
    const sources = { before: after ?? before, after: undefined };
    const options = {
      ...basis.options,
      ...{ update: undefined, newFacts: undefined, newProgram: undefined, moves: undefined },
      program: newProgram ?? basis.options.program,
    };
    if (!isPlain) {
      const both = { before: versions.after, after: versions.after };
      return void (await this.reopen(call, { side: "after", versions: both, options, sources, text: undefined }));
    }
    this.ledger.accept();
    given.amended.add(given.update?.changes ?? []);
    this.ledger.revise({
      options,
      inputs: { ...inputs, sources, unread: { before: inputs.unread.after, after: inputs.unread.after } },
      given: { ...given, update: undefined },
    });
  }

  /** Those that are not as they were read, each with the stamp that it has now. */
  changedFiles(): (SourceFile & { readonly stamp: string })[] {
    const { basis } = this.ledger;
    const stamped = sourceFilesOf(basis).map((file) => ({ ...file, stamp: stampOf(file.path) }));
    return stamped.filter(({ path, stamp }) => stamp !== basis.given.stamps.get(path));
  }

  async refresh(call: Call): Promise<Refreshed | undefined> {
    const changed = this.changedFiles();
    const { engine, versions, inputs, given } = this.ledger.basis;
    const stamps = new Map([...given.stamps, ...changed.map(({ path, stamp }) => [path, stamp] as const)]);
    const has = (part: SourceFile["gives"]): boolean => changed.some(({ gives }) => gives === part);
    const stale = [...new Set(changed.flatMap(({ input }) => input ?? []))];
    const { options } = this.ledger.basis;
    const folder = options.originals?.facts;
    // What has moved is known only between the copies.
    if (has("facts") && folder !== undefined)
      this.ledger.revise({
        options: { ...options, moves: undefined },
        inputs: { ...inputs, sources: { ...inputs.sources, after: folder } },
      });

    // Only a new engine can evaluate or read more, or put the insertions of the update's text in their order for `ord`.
    const isReordered = has("facts") && given.update !== undefined && this.ledger.isNumbered;
    let outcome: Outcome | undefined = { differences: [], seconds: { load: 0, evaluate: 0, update: 0 } };
    if (has("program") || has("update") || has("intent") || isReordered) outcome = undefined;
    else if (has("facts")) outcome = await this.rereadFacts(stale, call);
    if (outcome === undefined) {
      const stamping = new Stamping(stamps);
      outcome = await this.reopen(call, {
        versions: has("program")
          ? { ...versions, after: versionOf(programAfter(options), options, versions.after) }
          : versions,
        changed: new Set(stale.map((id) => engine.program.relations[id].name)),
        stamping,
        ...(has("update") && { text: updateText(options.update as string, engine.store, options.encoding) }),
      });
    } else {
      this.ledger.revise({ given: { ...this.ledger.basis.given, stamps } });
    }
    const pathsOf = (isBefore: boolean): string[] => [
      ...new Set(changed.flatMap(({ path, gives }) => ((gives === "before") === isBefore ? path : []))),
    ];
    const mend = "To take that in, start again.";
    call.warn(
      pathsOf(true).map((path) => ({
        message: `${path} has changed, but the state before stays as it was read`,
        mend,
      })),
    );
    const files = pathsOf(false);
    return files.length > 0 ? { files, ...outcome } : undefined;
  }

  /** For a subject that a question has made on the same engine, or a change on another. */
  async replace(subject: Subject): Promise<void> {
    const { provenance } = this.ledger.basis;
    this.ledger = new Ledger(subject);
    if (provenance !== subject.provenance) await provenance.close();
  }

  private async amendFacts({ text, file }: Text, call: Call): Promise<Difference[]> {
    const { ledger } = this;
    const { engine, inputs, given, failure } = ledger.basis;
    if (failure) return (await this.reopen(call, { more: { text, file } })).differences;
    const { program, store } = engine;
    ledger.rest();
    const { changes, warnings } = parseUpdate(program, store, text, file);
    for (const id of inputs.unread.after.size === 0 ? [] : relationsNamedIn(program, text)) {
      if (!inputs.unread.after.has(id)) continue;
      const message = `the facts of ${program.relations[id].name} were not read, since nothing that was asked about depends on them`;
      throw new InputError({ message, mend: "Name it in `only` when opening the problem, or leave `only` out." });
    }
    call.warn(warnings);
    call.watch(engine, "update");
    const { revision, work } = await ledger.apply(changes, changes);
    given.amended.add(changes);
    this.waste.spend(work);
    return differencesOfStep(ledger, revision);
  }

  /** Undefined where a state after does not evaluate and that is a fault, since a ledger has only steps that were taken. */
  private async rereadFacts(stale: readonly RelationId[], call: Call): Promise<Outcome | undefined> {
    const { ledger } = this;
    const { engine, given, failure } = ledger.basis;
    if (failure) return undefined;
    const { text, changes: old = [] } = given.update ?? {};
    ledger.rest();
    const rereading = {
      stale,
      start: [],
      stated: old,
      amended: given.amended.list(),
      text,
      keepsOrder: ledger.isNumbered,
    };
    const { changes, stated, amended, newOrder } = await reread(ledger.basis, rereading, call);
    const load = call.lap();
    call.watch(engine, "update");
    const tried = await tryUpdate(ledger.basis, changes, () =>
      ledger.apply(changes, stated, ({ before, after, isWritten }) => ({
        before,
        after: new Map([...after, ...newOrder()]),
        isWritten: isWritten || amended.length > 0,
      })),
    );
    if (tried.failure) return undefined;
    const { revision, work } = tried.result;
    ledger.revise({
      given: { ...given, update: text && { text, changes: stated }, amended: new Amended(engine.store, amended) },
    });
    this.waste.spend(work);
    return { differences: differencesOfStep(ledger, revision), seconds: { load, evaluate: 0, update: call.lap() } };
  }

  private async reopen(call: Call, changed: Partial<Reopening>): Promise<Outcome> {
    const old = this.ledger.subject;
    const { versions, options, inputs, given }: Basis = old;
    const same = {
      versions,
      options,
      sources: inputs.sources,
      text: given.update?.text,
      stamping: new Stamping(given.stamps),
    };
    const { subject, ...outcome } = await reopen(old, { side: "before", ...same, ...changed }, call);
    await this.replace(subject);
    this.waste.spend(subject.engine.watch.work);
    return outcome;
  }
}

function isRule(change: Change): change is RuleChange {
  return "rule" in change;
}
