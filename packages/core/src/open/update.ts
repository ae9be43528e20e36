import { guardOf, type Programs } from "@backout/datalog/internal";
import type { Program, RelationId, Rule } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { relationsReadBy } from "@backout/evaluator/internal";
import { formatTuple, parseUpdate } from "@backout/facts";
import { compareFacts, type FileOrder } from "@backout/facts/internal";
import type { NewOrder } from "@backout/ord/internal";
import type { Change } from "@backout/protocol";
import { State, type Store } from "@backout/store";
import type { Call } from "../call.js";
import type { FactChange, Facts, ProblemOptions, Source } from "../options.js";
import { textOf } from "../source-text.js";
import { encodeFacts, factsOf } from "./inputs.js";

export interface Text {
  readonly text: string;
  readonly file: string;
}

/** The inputs whose facts are loaded. */
export interface Inputs {
  readonly relations: readonly RelationId[];
  /** Those whose files may be missing. */
  readonly optional: ReadonlySet<RelationId>;
  /** From a snapshot: those whose files are the same among the new facts. */
  readonly unchanged?: ReadonlySet<RelationId>;
  /** Whether `newOrder` will be asked for. */
  readonly keepsOrder: boolean;
}

export interface FoundUpdate {
  readonly changes: Change[];
  /** It adds the inserted rows to the store, in no state. That would slow a first evaluation, so it is for afterwards. */
  newOrder(): NewOrder;
}

export function updateText(update: Source | readonly FactChange[], store: Store, encoding: string | undefined): Text {
  if (typeof update === "string" || "text" in update) return textOf(update, store, encoding, "update");
  return {
    text: update.map(({ op, relation, values }) => `${op} ${formatTuple(relation, values)}\n`).join(""),
    file: "<update>",
  };
}

/**
 * The update of a problem whose facts are loaded: the changed rules first, then the changed facts. This also puts the
 * store in the state before it.
 */
export async function findUpdate(
  engine: Engine,
  programs: Programs,
  inputs: Inputs,
  text: Text | undefined,
  options: ProblemOptions,
  call: Call,
): Promise<FoundUpdate> {
  const { program, store } = engine;
  const { newFacts, encoding, threads, onWarning } = options;
  const withheld = new Set(inputsWithheld(programs, "before"));
  let facts: Change[] = [];
  let newOrder = (): NewOrder => new Map();
  if (typeof newFacts === "string" && typeof factsOf(program, options) === "string") {
    // A file that had facts and is gone is more likely a mistake than the removal of them all.
    const hadNone = (id: RelationId): boolean => store.relations[program.relations[id].factsIn ?? id].size === 0;
    const optional = new Set([...[...inputs.optional].filter(hadNone), ...programs.inputsOnlyBefore]);
    for (const id of programs.inputsOnlyAfter) if (engine.evaluates(id)) optional.delete(id);
    const reading = { relations: inputs.relations, optional, encoding, threads, ...call.forFiles(engine, "load") };
    const { changes, warnings, orders } = await compareFacts(
      program,
      store,
      inputs.unchanged ?? (factsOf(program, options) as string),
      newFacts,
      { ...reading, keepsOrder: inputs.keepsOrder },
    );
    facts = changes;
    newOrder = () => orderOfFiles(store, changes, orders);
    for (const warning of warnings) onWarning?.(warning);
  } else if (typeof newFacts === "object") {
    facts = differenceTo(program, store, newFacts);
    newOrder = () => orderOfFacts(program, store, newFacts);
  } else if (text !== undefined) {
    const { changes, warnings } = parseUpdate(program, store, text.text, text.file);
    facts = changes.map(({ op, relation, values }) => ({ op, relation, values }));
    for (const warning of warnings) onWarning?.(warning);
  }
  for (const holder of withheld) facts = withheldBefore(store, holder, facts);
  for (const holder of inputsWithheld(programs, "after")) facts = withheldAfter(store, holder, facts);
  return { changes: [...guardChanges(store, programs), ...facts], newOrder };
}

function orderOfFiles(store: Store, changes: readonly Change[], orders: NewOrder): NewOrder {
  const inserted = new Map<RelationId, number[]>(Array.from(orders.keys(), (holder) => [holder, []]));
  for (const { op, relation, values } of changes)
    if (op === "insert") inserted.get(relation)?.push(store.relations[relation].add(values, 0));
  const resolved = (holder: RelationId, { rows, columns }: FileOrder): FileOrder => {
    const added = inserted.get(holder) as number[];
    return { rows: rows.map((row) => (row < 0 ? added[~row] : row)), columns };
  };
  return new Map(Array.from(orders, ([holder, files]) => [holder, files.map((file) => resolved(holder, file))]));
}

function orderOfFacts(program: Program, store: Store, facts: Facts): NewOrder {
  const rows = program.relations.map((): number[] => []);
  for (const { relation, values } of encodeFacts(program, store, facts))
    rows[relation].push(store.relations[relation].add(values, 0));
  return new Map(
    rows.flatMap((own, holder) =>
      own.length > 0 ? [[holder, [{ rows: Int32Array.from(own), columns: undefined }]]] : [],
    ),
  );
}

function guardChanges(store: Store, { guard, ruleChanges }: Programs): Change[] {
  if (guard === undefined) return [];
  return ruleChanges.map(({ op }, index) => {
    if (op === "remove") store.relations[guard].add([index]);
    return { op, relation: guard, values: [index] };
  });
}

export function differenceTo(program: Program, store: Store, facts: Facts): Change[] {
  const kept = program.relations.map(() => new Set<number>());
  const inserted = new Map<string, Change>();
  for (const { relation, values } of encodeFacts(program, store, facts)) {
    const row = store.relations[relation].find(values);
    if (row >= 0 && (store.relations[relation].state[row] & State.current) !== 0) kept[relation].add(row);
    else inserted.set(`${relation} ${values}`, { op: "insert", relation, values });
  }
  const holders = program.relations.flatMap(({ factsIn, hidden }) =>
    factsIn === undefined || hidden ? [] : [factsIn],
  );
  const removed = holders.flatMap((holder) => factsNow(store, holder, "remove", (row) => !kept[holder].has(row)));
  return [...removed, ...inserted.values()];
}

/**
 * The holders of relations that are inputs on the other side only, though a rule on this side uses them. Their facts
 * must come or go with the update. Where no such rule can tell, the facts stay in both states, and are no changes.
 */
function inputsWithheld(programs: Programs, side: "before" | "after"): RelationId[] {
  const { program, ruleChanges, inputsOnlyBefore, inputsOnlyAfter } = programs;
  const isInForce = ({ body }: Rule): boolean =>
    body.every((literal) => {
      const change = guardOf(programs, literal);
      return change === undefined || ruleChanges[change].op === (side === "before" ? "remove" : "insert");
    });
  const others = side === "before" ? inputsOnlyAfter : inputsOnlyBefore;
  if (others.length === 0) return [];
  const written = program.rules.filter((rule) => rule.text !== "" && isInForce(rule));
  const used = new Set(written.flatMap((rule) => [rule.head.relation, ...relationsReadBy(rule)]));
  return others.filter((id) => used.has(id)).map((id) => program.relations[id].factsIn ?? id);
}

function withheldBefore(store: Store, holder: RelationId, changes: readonly Change[]): Change[] {
  const relation = store.relations[holder];
  const isRemoval = (change: Change): boolean => change.relation === holder && change.op === "remove";
  const removed = new Set(changes.filter(isRemoval).map(({ values }) => relation.find(values)));
  const inserted = factsNow(store, holder, "insert", (row) => !removed.has(row));
  relation.state.fill(0);
  return [...changes.filter((change) => !isRemoval(change)), ...inserted];
}

function withheldAfter(store: Store, holder: RelationId, changes: readonly Change[]): Change[] {
  return [...changes.filter(({ relation }) => relation !== holder), ...factsNow(store, holder, "remove", () => true)];
}

function factsNow(store: Store, holder: RelationId, op: Change["op"], isPicked: (row: number) => boolean): Change[] {
  const relation = store.relations[holder];
  return Array.from(relation.rows(State.current).filter(isPicked), (row) => ({
    op,
    relation: holder,
    values: relation.tuple(row),
  }));
}
