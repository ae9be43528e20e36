import { renameSync, writeFileSync } from "node:fs";
import { EvaluationError, formatChange, formatTuple, InputError, openProblem } from "@backout/core";
import {
  applyChanges,
  randomCommit,
  randomContest,
  randomFacts,
  randomRule,
  randomSource,
  randomUpdate,
  seeds,
  shuffledFacts,
} from "@backout/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { scratchPaths, writeFolder } from "./plain-runs.js";

const keyOf = ({ relation, values }) => formatTuple(relation, values);
const isRule = (line) => /^[a-z]\w*\(.*\)( :- .*)?\.$/.test(line) && !line.includes("<=") && !/\. /.test(line);
const without = (tuples, others) => [...tuples].filter((tuple) => !others.has(tuple)).sort();

/** Of the relations that `state` has. */
function tuplesIn(problem, side, { names }) {
  return new Set(names.flatMap((name) => Array.from(problem.tuples(name, side), (it) => formatTuple(name, it))));
}

function changedBy(differences, names) {
  const listed = (side) =>
    differences
      .filter(({ relation }) => names.includes(relation))
      .flatMap((it) => Array.from(it[side], (values) => formatTuple(it.relation, values)));
  return { inserted: listed("inserted").sort(), removed: listed("removed").sort() };
}

/** An open problem beside a model of it: for each state, the lines of a program and the facts in the order of their files. */
class Session {
  /** The facts of the files, and the amendments that make those after of them. */
  files;
  amended = [];
  /** Since the last accept or save. */
  update = [];
  log = [];

  constructor(random, kind, path, seen) {
    Object.assign(this, { random, kind, path, seen, folder: path(), file: path() });
    if (kind.contest) {
      const { text, inputs, derived } = randomContest(random);
      const lines = text.trim().split("\n");
      this.commit = { before: lines, after: lines, inputs: inputs.slice(1), relations: derived, widened: [] };
    } else this.commit = randomCommit(random, kind);
    this.columns = Object.fromEntries(this.commit.inputs.map(({ name, columns }) => [name, columns]));
    this.inputs = this.commit.inputs.filter(({ name }) => !this.commit.widened.includes(name));
    // Under ord, the order of amendments among saved rows is nothing that a file could show.
    this.ways = kind.ord ? [random.pick(["amend", "save"])] : ["amend", "save"];
  }

  async open() {
    this.files = randomFacts(this.random, this.commit.inputs);
    this.before = this.after = await this.evaluated(this.commit.before, this.files);
    if (this.after === undefined) return false;
    writeFileSync(this.file, this.after.text);
    writeFolder(this.folder, this.files, this.columns);
    this.problem = await openProblem({ program: this.file, facts: this.folder, threads: 1 });
    return true;
  }

  /** By a fresh evaluation. Undefined if the program is refused, or stops. */
  async evaluated(lines, facts) {
    const text = lines.join("\n");
    const isWide = (name) => this.commit.widened.includes(name) && text.includes(`.decl ${name}(k:`);
    const rows = Object.entries(facts).map(([name, own]) => [name, isWide(name) ? own.map((it) => [1, ...it]) : own]);
    const written = Object.fromEntries(rows);
    const folder = writeFolder(this.path(), written, this.columns);
    try {
      const fresh = await openProblem({ program: { text }, facts: folder, threads: 1 });
      const names = fresh.relations.filter(({ isInput, isOutput }) => isOutput || !isInput).map(({ name }) => name);
      const outputs = fresh.relations.filter(({ isOutput }) => isOutput).map(({ name }) => name);
      const state = {
        lines,
        text,
        facts,
        written,
        folder,
        outputs,
        names: names.filter((it) => this.isPlain(it, outputs)),
      };
      state.tuples = tuplesIn(fresh, "after", state);
      await fresh.close();
      return state;
    } catch (error) {
      if (error instanceof InputError || error instanceof EvaluationError) return undefined;
      throw error;
    }
  }

  /** What `ord` gives is that of a plain run only where an output depends on it. */
  isPlain(name, outputs) {
    return outputs.includes(name) || (!this.kind.ord && !this.kind.reordered);
  }

  /** Makes a change, which must lead to `next`, or fail and change nothing. */
  async change(next, act) {
    if (next === undefined) {
      await expect(act()).rejects.toBeInstanceOf(InputError);
      return this.seen.add("refused") && false;
    }
    const differences = await act();
    const outputs = next.outputs.filter((name) => this.after.outputs.includes(name));
    const [was, is] = [this.after, next].map(
      ({ tuples }) => new Set([...tuples].filter((it) => outputs.includes(it.split("(")[0]))),
    );
    expect(changedBy(differences, outputs)).toEqual({
      inserted: without(is, was),
      removed: without(was, is),
    });
    this.after = next;
    return true;
  }

  saveFacts(written, known) {
    const fresh = writeFolder(this.path(), written, this.columns);
    for (const name of Object.keys(written).filter((it) => `${written[it].join(";")}` !== `${known[it].join(";")}`))
      renameSync(`${fresh}/${name}.facts`, `${this.folder}/${name}.facts`);
  }

  async amendFacts() {
    const changes = randomUpdate(this.random, this.inputs, this.after.facts, 3);
    const net = (all) => all.filter((it) => all.filter((other) => keyOf(other) === keyOf(it)).length === 1);
    const update = net([...this.update, ...changes]);
    const facts = this.kind.ord ? applyChanges(this.before.facts, update) : applyChanges(this.after.facts, changes);
    this.log.push(changes.map(formatChange).join(" "));
    if (!(await this.change(await this.evaluated(this.after.lines, facts), () => this.problem.amend(changes)))) return;
    [this.update, this.amended] = [update, net([...this.amended, ...changes])];
  }

  /** Saves the program, the facts or both. The amendments stay, as far as they still change something. */
  async save(lines, isOfFacts) {
    const { random, inputs } = this;
    const changed = isOfFacts ? applyChanges(this.files, randomUpdate(random, inputs, this.files, 3)) : this.files;
    const files = isOfFacts && random.chance(0.5) ? shuffledFacts(random, changed) : changed;
    const isFact = ({ relation, values }) => files[relation].some((row) => `${row}` === `${values}`);
    const amended = this.amended.filter((it) => isFact(it) === (it.op === "remove"));
    const next = await this.evaluated(lines, applyChanges(files, amended));
    if (next === undefined && isOfFacts) return;
    this.log.push(`save ${JSON.stringify(files)}${lines === this.after.lines ? "" : `\n${lines.join("\n")}`}`);
    const onDisk = (own, state) => ({
      ...own,
      ...Object.fromEntries(this.commit.widened.map((it) => [it, state.written[it]])),
    });
    if (next) this.saveFacts(onDisk(files, next), onDisk(this.files, this.after));
    const act = async () => (await this.problem.refresh())?.differences ?? [];
    if (lines !== this.after.lines) writeFileSync(this.file, lines.join("\n"));
    if (await this.change(next, act)) Object.assign(this, { files, amended });
    else {
      writeFileSync(this.file, this.after.text);
      expect(await act()).toEqual([]);
    }
  }

  async editRules() {
    const { random, commit } = this;
    const { lines } = this.after;
    const way = random.pick(this.ways);
    const numeric = [...this.inputs, ...commit.relations].filter(({ isSymbolic }) => !isSymbolic);
    const old = random.pick(lines.filter((it) => isRule(it) && lines.indexOf(it) === lines.lastIndexOf(it)));
    const added = randomRule(random, random.pick(commit.relations), numeric);
    const [edited, changes] = random.pick([
      [random.pick([commit.before, commit.after, this.before.lines]).slice()],
      [[...lines, added], [{ op: "insert", rule: added }]],
      ...(old === undefined
        ? []
        : [
            [lines.filter((it) => it !== old), [{ op: "remove", rule: old }]],
            [lines.map((it) => (it === old ? added : it)), [{ op: "insert", rule: added, replaces: old }]],
          ]),
    ]);
    const isReshaping = commit.widened.length > 0 && changes === undefined;
    if (way === "save") return this.save(edited, random.chance(0.2));
    if (isReshaping) return;
    this.log.push(`amend\n${edited.join("\n")}`);
    // A clause that is written twice in other words goes twice.
    const isSingle =
      changes !== undefined &&
      lines.filter((it) => it.split("(")[0] === old?.split("(")[0] && it.length === old.length).length < 2;
    const next = await this.evaluated(edited, this.after.facts);
    if (next) writeFileSync(this.file, next.text);
    const amendment = isSingle || next === undefined ? changes : undefined;
    if (amendment === undefined) writeFileSync(this.file, edited.join("\n"));
    if (!(await this.change(next, () => this.problem.amend(amendment ?? { program: this.file }))))
      writeFileSync(this.file, this.after.text);
    this.seen.add(amendment ? "rules" : "program");
  }

  async accept() {
    this.log.push("accept");
    await this.problem.accept();
    [this.before, this.update] = [this.after, []];
    expect([this.problem.changes, this.problem.changeCount]).toEqual([[], 0]);
  }

  /** The answers are those of a problem that is opened on the two states. */
  async ask() {
    const { random, problem, before, after } = this;
    const both = after.outputs.filter((name) => before.outputs.includes(name));
    const changed = [...without(after.tuples, before.tuples), ...without(before.tuples, after.tuples)];
    const tuple = random.pick(changed.filter((it) => both.includes(it.split("(")[0])));
    if (tuple === undefined || this.commit.widened.length > 0) return;
    this.log.push(`ask ${tuple}`);
    const { roots, nodes } = await problem.explain(tuple);
    expect(nodes[roots[0]]).toMatchObject({ before: before.tuples.has(tuple), after: after.tuples.has(tuple) });
    const [program, newProgram] = [before, after].map(({ text }) => ({ text }));
    const fresh = await openProblem({ program, newProgram, facts: before.folder, newFacts: after.folder, threads: 1 });
    const textsOf = ({ changes }) => changes.map(formatChange).sort();
    expect(textsOf(problem)).toEqual(textsOf(fresh));
    const [verb, intent] = [
      random.pick(["rollback", "localize"]),
      { [after.tuples.has(tuple) ? "unwanted" : "wanted"]: [tuple] },
    ];
    const [own, other] = [await problem[verb](intent), await fresh[verb](intent)];
    if (own.status !== "verified" && other.status !== "verified") {
      expect([own.status, own.cost]).toEqual([other.status, other.cost]);
      this.seen.add(own.status);
    }
    await fresh.close();
  }

  check() {
    const { problem, before, after } = this;
    expect(tuplesIn(problem, "after", after)).toEqual(after.tuples);
    expect(tuplesIn(problem, "before", before)).toEqual(before.tuples);
    const both = after.outputs.filter((name) => before.outputs.includes(name));
    const [was, is] = [before, after].map(
      ({ tuples }) => new Set([...tuples].filter((it) => both.includes(it.split("(")[0]))),
    );
    const differences = problem.diff(both);
    expect(changedBy(differences, both)).toEqual({ inserted: without(is, was), removed: without(was, is) });
    const total = (count) => differences.reduce((sum, it) => sum + count(it), 0);
    expect([total((it) => it.before), total((it) => it.after), total((it) => it.inserted.count)]).toEqual([
      was.size,
      is.size,
      without(is, was).length,
    ]);
  }

  async step() {
    const changeFacts = () =>
      this.random.pick(this.ways) === "amend" ? this.amendFacts() : this.save(this.after.lines, true);
    const editRules = () => this.editRules();
    await this.random.pick([
      changeFacts,
      changeFacts,
      changeFacts,
      editRules,
      editRules,
      editRules,
      () => this.accept(),
      () => this.ask(),
    ])();
    this.check();
  }

  get label() {
    return `${this.name}\n${this.commit.before.join("\n")}\n----\n${this.log.join("\n----\n")}`;
  }
}

test.each([
  ["plain", {}, 5],
  ["with choice and subsumption", { ordered: true }, 3],
  ["with contests", { contest: true }, 2],
  ["with ord", { ord: true }, 4],
  ["with reordered and removed rules", { reordered: true }, 3],
])("each step of a long session gives what a fresh evaluation does: %s", async (_, kind, count) => {
  onTestFinished(() => vi.unstubAllEnvs());
  const [seen, path] = [new Set(), scratchPaths()];
  for (const seed of seeds(count)) {
    vi.stubEnv("BACKOUT_RECLAIM", seed % 2 === 0 ? "always" : "");
    const session = Object.assign(new Session(randomSource(seed), kind, path, seen), { name: `seed ${seed}` });
    if (!(await session.open())) continue;
    try {
      for (let step = 0; step < 30; step++) await session.step();
    } catch (cause) {
      throw new Error(session.label, { cause });
    }
    await session.problem.close();
  }
  expect([...seen]).toContain("minimum");
});
