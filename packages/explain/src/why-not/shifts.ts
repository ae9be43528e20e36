import type { Aggregate, Literal, Rule, TypeId, VariableId } from "@backout/datalog/model";
import { Group } from "../aggregates.js";
import { PRIMITIVES } from "../literal-text.js";
import type { Bindings, Match } from "../matches.js";
import type { Scene } from "../scene.js";
import type { Aim, Shift, Way } from "./goal.js";
import type { Guesses } from "./guesses.js";
import type { Question } from "./patterns.js";
import type { Queries } from "./queries.js";

/** An aggregate's body as a rule of its own, in which one more variable has each member's value. */
interface Membership {
  readonly rule: Rule;
  readonly value: VariableId;
  readonly type: TypeId;
}

const MOST_MEMBERS = 1000;
const MOST_OFFERED = 8;
/** Ranks a member that is made to measure behind those that the facts suggest. */
const MADE_UP = 0.25;

/**
 * Moves an aggregate's result towards a target, by members that come or go. A way that adds a member adds one, and its cost
 * tells how many such it takes. Later rounds add the others.
 */
export class Shifts {
  private readonly memberships = new Map<Aggregate, Membership>();

  constructor(
    private readonly scene: Scene,
    private readonly queries: Queries,
    private readonly guesses: Guesses,
    /** The ways for a body to get a match that it lacks. */
    private readonly waysToAnother: (question: Question) => Way<Aim>[],
  ) {}

  ways({ question: outer, aggregate, values, target: bits }: Shift): Way<Aim>[] {
    const { operator, keys, result } = aggregate;
    const { rule, value, type } = this.membershipOf(outer.rule, aggregate);
    const given: (number | undefined)[] = [];
    for (const id of keys) given[id] = values[id];
    const question: Question = { rule, body: rule.body, given, prerequisites: outer.prerequisites };
    const numberOf = (own: TypeId, it: number | undefined): number | undefined =>
      it === undefined ? undefined : Number(this.guesses.decode(own, it));
    const resultBits = new Group(this.scene, aggregate, outer.rule, values).results.after;
    const [now, target] = [resultBits, bits].map((it) => numberOf(outer.rule.variables[result].type, it));
    if (bits !== undefined && bits === resultBits) return [];
    const worthOf = (member: Bindings): number | undefined =>
      operator === "count" ? 1 : numberOf(type, member[value]);
    const members = this.queries.some(rule.body, given, rule.position, MOST_MEMBERS);

    const dropping = (dropped: readonly Match[]): Way<Aim>[] =>
      dropped.length === 0
        ? []
        : [{ needs: dropped.map((it) => ({ goal: { kind: "break", question, ...it } })), cost: 0 }];
    const addingWorth = (worth: number): Way<Aim>[] => {
      const exact = operator === "count" ? undefined : this.guesses.encode(type, worth);
      if (exact === undefined) return [];
      const ways = this.waysToAnother({ ...question, given: Object.assign([...given], { [value]: exact }) });
      return ways.map((way) => ({ ...way, cost: way.cost + MADE_UP }));
    };
    /** Members whose value the facts give already. `timesFor` tells how many of one value it takes, or 0 if that is no help. */
    const adding = (timesFor: (worth: number) => number): Way<Aim>[] =>
      this.waysToAnother(question).flatMap((way) => {
        const worth = worthOf(way.miss?.values ?? []);
        const times = worth === undefined ? Number(target === undefined && now === undefined) : timesFor(worth);
        return times >= 1 ? [{ ...way, cost: way.cost + Math.ceil(times) - 1 }] : [];
      });

    if (now === undefined)
      return [...(target === undefined ? [] : addingWorth(target)), ...adding((it) => Number((target ?? it) === it))];
    if (operator === "min" || operator === "max") {
      const sign = operator === "max" ? 1 : -1;
      const beyond = (limit: number): Match[] =>
        members.filter((it) => sign * ((worthOf(it.values) ?? limit) - limit) > 0);
      if (target !== undefined && sign * (target - now) < 0) return dropping(beyond(target));
      const best = target === undefined ? members.filter((it) => worthOf(it.values) === now) : [];
      const isEnough = (worth: number): boolean =>
        target === undefined ? sign * (worth - now) > 0 : sign * (worth - target) >= 0;
      return [...dropping(best), ...adding((it) => Number(isEnough(it))), ...addingWorth(target ?? now + sign)];
    }
    // A mean is on target when the members' distances from it sum to 0.
    const base = operator === "mean" ? (target ?? now) : 0;
    const gap = target === undefined ? undefined : (target - now) * (operator === "mean" ? members.length : 1);
    const gain = (member: Match): number => (worthOf(member.values) ?? base) - base;
    const helpful = members.filter((it) => (gap === undefined ? gain(it) !== 0 : gain(it) * gap < 0));
    helpful.sort((a, b) => Math.abs(gain(b)) - Math.abs(gain(a)));
    const runs = helpful.slice(0, MOST_OFFERED).flatMap((first) => {
      const run = [first];
      let left = Math.abs(gap ?? 0) - Math.abs(gain(first));
      for (const other of helpful) {
        if (left <= 0 || other === first) continue;
        run.push(other);
        left -= Math.abs(gain(other));
      }
      return left > 0 && operator === "count" ? [] : dropping(run);
    });
    const timesFor = (worth: number): number =>
      worth === base ? 0 : gap === undefined ? 1 : Math.ceil(gap / (worth - base));
    const exact = base + (gap ?? 1);
    const whole = aggregate.type === "float" ? exact : (gap ?? 1) > 0 ? Math.ceil(exact) : Math.floor(exact);
    return [...runs, ...adding(timesFor), ...addingWorth(whole)];
  }

  private membershipOf(rule: Rule, aggregate: Aggregate): Membership {
    const known = this.memberships.get(aggregate);
    if (known && known.value === rule.variables.length) return known;
    const { value: right, body, position } = aggregate;
    const [value, type] = [rule.variables.length, PRIMITIVES.indexOf(aggregate.type)];
    const naming: Literal[] = right
      ? [{ kind: "equality", left: { kind: "variable", id: value }, right, type, implicit: true, position }]
      : [];
    const variables = [...rule.variables, { name: "@value", type }];
    const membership = { rule: { ...rule, variables, body: [...body, ...naming] }, value, type };
    this.memberships.set(aggregate, membership);
    return membership;
  }
}
