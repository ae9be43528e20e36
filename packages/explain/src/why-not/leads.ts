import type { Change } from "@backout/protocol";
import type { Store } from "@backout/store";
import type { Goal, Way } from "./goal.js";
import type { Graph } from "./graph.js";

/** Changes that would reach the root if none of them had any other effect, and the ways that lead to them. */
export interface Lead {
  readonly changes: readonly Change[];
  readonly ways: ReadonlySet<Way>;
}

/** The changes that something takes, and how many tuples that hold already it makes use of. */
interface Score {
  readonly cost: number;
  readonly support: number;
}

/** How a goal is reached. Its subplans were made before it, so it has no cycle. */
interface Plan extends Score {
  readonly way: Way;
  readonly subplans: readonly Plan[];
}

/** How the root is reached once a goal is: by `way`, whose other goals have their own best plans. */
interface Route extends Score {
  readonly from?: { readonly route: Route; readonly way: Way; readonly goal: Goal };
}

/** Removing a fact that some miss stands on is likely to undo as much as it does. */
const SELF_DEFEATING = 0.5;

export function keyOf({ relation, values }: Change): string {
  return `${relation} ${values}`;
}

/** For each change in the graph, the cheapest lead that has it. Fewer changes come first, and then the nearer miss. */
export function* leadsIn(graph: Graph, store: Store, barred: ReadonlySet<string>): Generator<Lead> {
  const allWays = graph.goals.flatMap(({ ways = [] }) => ways);
  const used = new Set(allWays.flatMap(({ miss }) => miss?.premises.map((it) => `${it.relation} ${it.row}`) ?? []));
  const ownScore = ({ cost, change, miss }: Way): Score => {
    const support = miss ? miss.tied + miss.loose / 2 : 0;
    if (change === undefined) return { cost, support };
    if (barred.has(keyOf(change))) return { cost: Number.POSITIVE_INFINITY, support };
    const row = change.op === "remove" ? store.relations[change.relation].find(change.values) : -1;
    return { cost: cost + (used.has(`${change.relation} ${row}`) ? SELF_DEFEATING : 0), support };
  };
  const scores = new Map(allWays.map((way) => [way, ownScore(way)]));
  const plans = bestPlans(graph, scores);
  const ends = [...bestRoutes(graph, scores, plans)].flatMap(([goal, route]) =>
    (goal.ways ?? []).flatMap((way) => (way.change ? [{ route, way, ...sum([route, scores.get(way) as Score]) }] : [])),
  );
  for (const { route, way, cost } of ends.sort(byNearness)) if (Number.isFinite(cost)) yield leadOf(route, way, plans);
}

function byNearness(a: Score, b: Score): number {
  return a.cost === b.cost ? b.support - a.support : a.cost - b.cost;
}

function sum(scores: readonly Score[]): Score {
  return scores.reduce((a, b) => ({ cost: a.cost + b.cost, support: a.support + b.support }));
}

function planOf(way: Way, scores: ReadonlyMap<Way, Score>, plans: ReadonlyMap<Goal, Plan>): Plan | undefined {
  const subplans = way.needs.flatMap(({ goal }) => plans.get(goal) ?? []);
  const score = sum([scores.get(way) as Score, ...subplans]);
  return subplans.length === way.needs.length && Number.isFinite(score.cost) ? { way, subplans, ...score } : undefined;
}

/** From the last goal up, so that a goal mostly knows all its ways when it takes one. Only a lower cost replaces a plan. */
function bestPlans({ goals }: Graph, scores: ReadonlyMap<Way, Score>): Map<Goal, Plan> {
  const plans = new Map<Goal, Plan>();
  const users = new Map(goals.map((goal) => [goal, [] as Goal[]]));
  for (const goal of goals)
    for (const way of goal.ways ?? []) for (const need of way.needs) users.get(need.goal)?.push(goal);
  const due = new Set(goals.toReversed());
  for (const goal of due) {
    due.delete(goal);
    const [best] = (goal.ways ?? []).flatMap((way) => planOf(way, scores, plans) ?? []).sort(byNearness);
    if (best === undefined || best.cost >= (plans.get(goal)?.cost ?? Number.POSITIVE_INFINITY)) continue;
    plans.set(goal, best);
    for (const user of users.get(goal) ?? []) due.add(user);
  }
  return plans;
}

/** A shortcut is passed over where its rule has another miss that costs no more. */
function bestRoutes(
  { root }: Graph,
  scores: ReadonlyMap<Way, Score>,
  plans: ReadonlyMap<Goal, Plan>,
): Map<Goal, Route> {
  const routes = new Map<Goal, Route>([[root, { cost: 0, support: 0 }]]);
  const due = new Set([root]);
  for (const goal of due) {
    due.delete(goal);
    const route = routes.get(goal) as Route;
    const own = (goal.ways ?? []).flatMap((way) => planOf(way, scores, plans) ?? []).sort(byNearness);
    for (const plan of own) {
      const { way, subplans } = plan;
      const isBetter = ({ way: { miss }, cost }: Plan): boolean =>
        miss?.isShortcut === false && miss.question.rule === way.miss?.question.rule && cost <= plan.cost;
      if (way.miss?.isShortcut && own.some(isBetter)) continue;
      const whole = sum([route, plan]);
      for (const [at, { goal: below }] of way.needs.entries()) {
        const [cost, support] = [whole.cost - subplans[at].cost, whole.support - subplans[at].support];
        if (Math.max(cost, route.cost) >= (routes.get(below)?.cost ?? Number.POSITIVE_INFINITY)) continue;
        routes.set(below, { cost: Math.max(cost, route.cost), support, from: { route, way, goal: below } });
        due.add(below);
      }
    }
  }
  return routes;
}

function leadOf(route: Route, last: Way, plans: ReadonlyMap<Goal, Plan>): Lead {
  const [ways, beside] = [new Set([last]), new Set<Plan>()];
  for (let step = route.from; step; step = step.route.from) {
    ways.add(step.way);
    for (const { goal } of step.way.needs) if (goal !== step.goal) beside.add(plans.get(goal) as Plan);
  }
  for (const { way, subplans } of beside) {
    ways.add(way);
    for (const subplan of subplans) beside.add(subplan);
  }
  const changes = [...ways].flatMap(({ change }) => change ?? []);
  return { changes: [...new Map(changes.map((change) => [keyOf(change), change])).values()], ways };
}
