import {
  type Diagnostic,
  InputError,
  outputsOf,
  type Program,
  type Programs,
  programAt,
  type RelationId,
  relationsReadBy,
} from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { diffFacts, type FileOrder, type ParsedUpdate, parseUpdate } from "@backout/facts";
import type { NewOrder, Orders } from "@backout/ord";
import { type Change, opposite } from "@backout/protocol";
import { PRESENT, State, type StateBits, type Store } from "@backout/store";
import type { Call } from "../call.js";
import type { Facts } from "../options.js";
import type { Text } from "../source-text.js";
import { reshapedInputs } from "../versions.js";
import { type FactSources, folderOf, type Inputs } from "./inputs.js";
import { encodeFacts } from "./read-facts.js";

/** The inputs whose facts before the update are loaded, and what else tells the facts after it. */
export interface Loaded {
  readonly inputs: Inputs;
  /** The update's text. */
  readonly text?: Text;
  /** From a snapshot: the inputs whose files are the same among the new facts. */
  readonly unchanged?: ReadonlySet<RelationId>;
  /** Whether `orders` will be asked for. */
  readonly keepsOrder: boolean;
}

/** Changes with their lines in an update's text. */
export type Listed = Readonly<ParsedUpdate["changes"]>;

export interface FoundUpdate {
  readonly changes: Change[];
  readonly listed: Listed;
  readonly warnings: Diagnostic[];
  /** It adds the inserted rows to the store, in no state. That would slow a first evaluation, so it is for afterwards. */
  orders(): Orders;
}

/** Finds the update: the changed rules first, then the changed facts. This also puts the store in the state before it. */
export async function compare(engine: Engine, programs: Programs, loaded: Loaded, call: Call): Promise<FoundUpdate> {
  const { store } = engine;
  const { text } = loaded;
  const { changes: compared, warnings, newOrder } = await compareSources(engine, programs, loaded, call);
  const program = programAt(engine.program, programs, () => "after");
  const parsed = text && whileApplied(store, compared, () => parseUpdate(program, store, text.text, text.file));
  const listed = parsed?.changes ?? [];
  const facts =
    compared.length > 0 && listed.length > 0
      ? netChanges([...compared, ...listed])
      : [...compared, ...listed.map(({ op, relation, values }) => ({ op, relation, values }))];
  return {
    changes: withRuleChanges(store, programs, facts),
    listed,
    warnings: [...warnings, ...(parsed?.warnings ?? [])],
    orders: () => ({ before: new Map(), after: newOrder(), isWritten: text !== undefined }),
  };
}

/** The whole update, with the facts that come and go with an `.input`. This puts the store in the state before it. */
export function withRuleChanges(store: Store, programs: Programs, changes: readonly Change[]): Change[] {
  let facts = changes;
  for (const holder of inputsWithheld(programs, "before")) facts = withheldBefore(store, holder, facts);
  for (const holder of inputsWithheld(programs, "after")) facts = withheldAfter(store, holder, facts);
  return [...guardChanges(store, programs), ...facts];
}

/** The changes that lead to the new facts, or to the old ones as the new program reads them. */
export async function compareSources(
  engine: Engine,
  programs: Programs,
  { inputs, unchanged, keepsOrder }: Loaded,
  call: Call,
): Promise<Pick<FoundUpdate, "changes" | "warnings"> & { newOrder(): NewOrder }> {
  const { store } = engine;
  const { before, after } = inputs.sources;
  const program = programAt(engine.program, programs, () => "after");
  const reread = inputsReadAnew(programs, inputs.sources);
  const source = after ?? (reread.length > 0 ? before : undefined);
  if (source === undefined) return { changes: [], warnings: [], newOrder: () => new Map() };
  if (typeof source === "object") {
    const changes = differenceTo(program, store, source);
    return { changes, warnings: [], newOrder: () => orderOfFacts(program, store, source) };
  }
  // A file that had facts and is gone is more likely a mistake than the removal of them all.
  const hadNone = (id: RelationId): boolean => store.relations[program.relations[id].factsIn ?? id].size === 0;
  const optional = new Set([...[...inputs.optional].filter(hadNone), ...programs.inputsOnlyBefore]);
  for (const id of programs.inputsOnlyAfter) if (engine.evaluates(id)) optional.delete(id);
  const read = (relations: RelationId[], old: string | ReadonlySet<RelationId> = new Set()) =>
    diffFacts(program, store, old, source, { relations, optional, keepsOrder, ...call.forFiles(engine, "load") });
  const others = inputs.relations.filter((id) => !reread.includes(id) && program.relations[id].inputs.length > 0);
  const anew = inputs.relations.filter((id) => reread.includes(id));
  const results = [
    ...(after === undefined ? [] : [await read(others, unchanged ?? folderOf(before))]),
    ...(anew.length === 0 ? [] : [await read(anew)]),
  ];
  const changes = results.flatMap((it) => it.changes);
  const warnings = results.flatMap((it) => it.warnings);
  const orders = new Map(results.flatMap((it) => [...(it.orders ?? [])]));
  return { changes, warnings, newOrder: () => orderOfFiles(store, changes, orders) };
}

/** Changes in a row, each of which changes something, without those that a later one takes back. */
export function netChanges(changes: readonly Change[]): Change[] {
  const net = new Map<string, Change>();
  for (const { op, relation, values } of changes) {
    const change = { op, relation, values };
    const key = keyOfFact(change);
    if (!net.delete(key)) net.set(key, change);
  }
  return [...net.values()];
}

export function keyOfFact({ relation, values }: Change): string {
  return `${relation} ${values}`;
}

/** Whether a state has the fact that a change is about. */
export function isIn(store: Store, { relation, values }: Change, state: StateBits): boolean {
  const row = store.relations[relation].find(values);
  return row >= 0 && (store.relations[relation].state[row] & state) !== 0;
}

/** The inputs that the new program reads in another way, so that even the same files may give other facts. */
function inputsReadAnew(programs: Programs, { before, after }: FactSources): RelationId[] {
  const redirected = [...(programs.formerInputs?.keys() ?? [])];
  if (redirected.length > 0 && (before ?? after) === undefined) {
    const { name, inputs } = programs.program.relations[redirected[0]];
    throw new InputError({
      position: inputs[0].position,
      message: `the new program reads ${name} in another way, and the snapshot does not have its files`,
      mend: "Name their folder with -F or --new-facts.",
    });
  }
  return [...redirected, ...reshapedInputs(programs, "after")];
}

export function whileApplied<Result>(store: Store, changes: readonly Change[], work: () => Result): Result {
  const flip = (): void => {
    for (const { relation, values } of changes) {
      const row = store.relations[relation].add(values, 0);
      store.relations[relation].state[row] ^= State.current;
    }
  };
  flip();
  try {
    return work();
  } finally {
    flip();
  }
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
 * The holders of relations that are inputs on the other side only, though this side uses or writes them. Their facts
 * must come or go with the update. Where no such rule can tell, the facts stay in both states, and are no changes.
 */
function inputsWithheld(programs: Programs, side: "before" | "after"): RelationId[] {
  const { program, sides, inputsOnlyBefore, inputsOnlyAfter } = programs;
  const others = side === "before" ? inputsOnlyAfter : inputsOnlyBefore;
  if (sides === undefined || others.length === 0) return [];
  const { rules, subsumptions, relations } = sides[side];
  const ids = [...rules, ...subsumptions].flatMap((rule) => [rule.head.relation, ...relationsReadBy(rule)]);
  const used = new Set([...ids, ...outputsOf(sides[side])].map((id) => relations[id].name));
  const reshaped = reshapedInputs(programs, opposite(side));
  return others
    .filter((id) => reshaped.includes(id) || used.has(program.relations[id].name))
    .map((id) => program.relations[id].factsIn ?? id);
}

function withheldBefore(store: Store, holder: RelationId, changes: readonly Change[]): Change[] {
  const relation = store.relations[holder];
  const isRemoval = (change: Change): boolean => change.relation === holder && change.op === "remove";
  const removed = new Set(changes.filter(isRemoval).map(({ values }) => relation.find(values)));
  const inserted = factsNow(store, holder, "insert", (row) => !removed.has(row));
  relation.clearState(PRESENT);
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
