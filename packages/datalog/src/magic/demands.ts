import { hiddenRelation } from "../lowering/draft.js";
import { stopsAtOverflow } from "../partial-terms.js";
import type { Atom, Literal, Program, RelationDeclaration, RelationId, Rule, RuleId } from "../program.js";
import { relationsReadBy } from "../rules.js";
import { type Passing, type Site, sitesIn } from "./sideways.js";
import type { Survey } from "./survey.js";

/** A way in which a relation is asked about: with values in these columns. */
export interface Lookup {
  readonly relation: RelationId;
  readonly columns: readonly number[];
}

/** The relation has all its tuples whose `columns` are a tuple of `demanded`. It has no tuple that is not true. */
export interface Demand extends Lookup {
  readonly demanded: RelationId;
  /** A hidden relation of facts, each of which is demanded. */
  readonly seeds: RelationId;
}

/** A rule of the source, for one demand on its head or for the whole of it. */
export interface Version {
  readonly rule: RuleId;
  readonly demand: Demand | undefined;
  /** The atom of `demand`. */
  readonly restriction: Atom | undefined;
  readonly sites: readonly (Site & { readonly demand: Demand })[];
}

export interface Spread {
  /** The program's, and then the hidden ones of the demands. */
  readonly relations: readonly RelationDeclaration[];
  readonly demands: readonly Demand[];
  readonly versions: readonly Version[];
  /** The relations that some rule reads with nothing known. */
  readonly unbound: readonly RelationId[];
}

export interface Choices {
  readonly whole: ReadonlySet<RelationId>;
  /** The atoms and negations whose demand may depend only on facts. */
  readonly cut: ReadonlySet<Literal>;
}

/** Each is one more copy of the relation's rules. Past this many, a lookup makes do with one that knows less. */
const MOST_DEMANDS = 8;

/** Follows the demand from what is asked down through the rules. */
export function spreadDemand(
  program: Program,
  survey: Survey,
  asked: readonly Lookup[],
  { whole, cut }: Choices,
): Spread {
  const { rulesOf, stratumOf } = survey;
  const relations = [...program.relations];
  const demandsOn = new Map<RelationId, Demand[]>();
  const waiting: { relation: RelationId; demand?: Demand }[] = [];
  const seen = new Set<RelationId>();
  const unbound: RelationId[] = [];
  const isPartial = (id: RelationId): boolean => !whole.has(id);

  const demandFor = ({ relation, columns }: Lookup): Demand | undefined => {
    const own = demandsOn.get(relation) ?? [];
    const covering = own.filter((it) => it.columns.every((column) => columns.includes(column)));
    const [best] = covering.sort((a, b) => b.columns.length - a.columns.length);
    if (best && (best.columns.length === columns.length || own.length >= MOST_DEMANDS)) return best;
    if (columns.length === 0 || own.length >= 2 * MOST_DEMANDS) return void unbound.push(relation);
    const declare = (role: string): RelationId => {
      const attributes = columns.map((column) => relations[relation].attributes[column]);
      const { isFormer } = relations[relation];
      const hidden = hiddenRelation(relations[relation], `${role}(${columns.map((column) => column + 1)})`);
      const name = isFormer ? `${hidden.name}@former` : hidden.name;
      return relations.push({ ...hidden, name, attributes, isDemand: true }) - 1;
    };
    const demand = { relation, columns, demanded: declare("demand"), seeds: declare("seeds") };
    demandsOn.set(relation, [...own, demand]);
    waiting.push({ relation, demand });
    return demand;
  };
  const needWhole = (relation: RelationId): void => {
    if (!seen.has(relation)) waiting.push({ relation });
    seen.add(relation);
  };

  for (const lookup of asked) {
    if (isPartial(lookup.relation)) demandFor(lookup);
    else needWhole(lookup.relation);
  }
  const versions: Version[] = [];
  for (const { relation, demand } of waiting) {
    for (const rule of program.subsumptions)
      if (rule.head.relation === relation) relationsReadBy(rule).forEach(needWhole);
    for (const id of rulesOf[relation]) {
      const rule = program.rules[id];
      const reads = relationsReadBy(rule);
      // A fact costs nothing to have.
      if (reads.length === 0) continue;
      for (const read of reads) if (!isPartial(read)) needWhole(read);
      const restriction = demand && atomOf(demand, rule.head);
      const passing: Passing = {
        isPartial,
        hasOnlyFacts: (read) => rulesOf[read].length === 0,
        isFromFacts: false,
        overflows: stopsAtOverflow(program),
        computes: !reads.some((read) => isPartial(read) && stratumOf[read] === stratumOf[relation]),
      };
      const found = reads.some(isPartial) ? sitesOf(rule, restriction, passing, cut) : [];
      const sites = found.flatMap((site) => {
        const own = demandFor({ relation: site.read.relation, columns: site.columns });
        return own ? [{ ...site, demand: own }] : [];
      });
      versions.push({ rule: id, demand, restriction, sites });
    }
  }
  return { relations, demands: [...demandsOn.values()].flat(), versions, unbound };
}

export function atomOf({ demanded, columns }: Demand, { terms, position }: Pick<Atom, "terms" | "position">): Atom {
  return { kind: "atom", relation: demanded, terms: columns.map((column) => terms[column]), position };
}

function sitesOf({ body }: Rule, restriction: Atom | undefined, passing: Passing, cut: ReadonlySet<Literal>): Site[] {
  const sites = allSitesIn(body, restriction ? [restriction] : [], passing);
  if (!sites.some(({ read }) => cut.has(read))) return sites;
  const fromFacts = allSitesIn(body, [], { ...passing, isFromFacts: true });
  return [...sites.filter(({ read }) => !cut.has(read)), ...fromFacts.filter(({ read }) => cut.has(read))];
}

function allSitesIn(body: readonly Literal[], given: readonly Literal[], passing: Passing): Site[] {
  const strict = sitesIn(body, given, { ...passing, isStrict: true });
  return sitesIn(body, given, passing).map((site) =>
    site.within.kind === "atom" ? site : (strict.find(({ read }) => read === site.read) as Site),
  );
}
