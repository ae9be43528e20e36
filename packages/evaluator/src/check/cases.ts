import type { VariableId } from "@backout/datalog/model";
import { allParts, askable, isReady, type Part, type Risk } from "./parts.js";

/**
 * A node in the tree of the ways in which a body can fail. Each risky part either fails or is asked, and until that is
 * decided it is **open**. What needs an open or a failed part is left out, so a case matches wherever one below it does.
 * There are exponentially many leaves, but the search only passes through cases that match.
 *
 * A part that is asked may still fail, and wrap around. Its instance is then one of the case in which it fails as well.
 */
export class Case {
  /** Those that can be asked, and the variables that they bind. */
  readonly asked: ReadonlySet<Part>;
  readonly bound: ReadonlySet<VariableId>;
  private made: readonly Case[] | undefined;

  /**
   * `failure` is the first part that fails. `owing` are the open parts of an aggregate that is taken to fail by one of
   * them.
   */
  private constructor(
    private readonly parts: readonly Part[],
    private readonly given: readonly VariableId[],
    private readonly open: readonly Part[],
    private readonly risky: ReadonlySet<Part>,
    readonly failure?: Risk,
    private readonly owing?: readonly Part[],
  ) {
    ({ asked: this.asked, bound: this.bound } = askable(
      parts.filter((part) => !open.includes(part)),
      given,
    ));
  }

  /** With `wanted`, only the cases in which that part can be reached. */
  static root(parts: readonly Part[], given: readonly VariableId[], risky: ReadonlySet<Part>, wanted?: Part): Case {
    const spares = (failed: Part): boolean =>
      wanted === undefined ||
      isReady(
        wanted,
        askable(
          parts.filter((part) => part !== failed),
          given,
        ).bound,
      );
    return new Case(parts, given, openOf(parts, risky).filter(spares), risky);
  }

  /** Whether a match says anything. Before a part has failed, every instance of the rule is one. */
  get isSelective(): boolean {
    return this.failure !== undefined && this.owing === undefined;
  }

  /** None for a leaf. Those in which the next part fails come first, so a failure is found before its consequences. */
  get children(): readonly Case[] {
    this.made ??= this.branch();
    return this.made;
  }

  private branch(): Case[] {
    const { parts, given, risky, failure, owing } = this;
    const next = (owing ?? this.open).find((part) => isReady(part, this.bound));
    if (next === undefined) return [];
    const open = this.open.filter((part) => part !== next);
    const others = parts.filter((part) => part !== next);
    const { members, risk } = next;
    const children: Case[] = [];
    const inner = openOf(members?.parts ?? [], risky);
    if (members && inner.length > 0)
      children.push(new Case([...others, ...members.parts], given, [...inner, ...open], risky, failure, inner));
    if (risk && risky.has(next))
      children.push(new Case([...others, { literal: risk, needs: next.needs }], given, open, risky, failure ?? risk));
    const stillOwing = owing?.filter((part) => part !== next);
    return [...children, new Case(parts, given, open, risky, failure, stillOwing)];
  }
}

function openOf(parts: readonly Part[], risky: ReadonlySet<Part>): Part[] {
  return parts.filter((part) => allParts([part]).some((it) => risky.has(it)));
}
