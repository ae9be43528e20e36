/** A clause with nothing left but structure. The children of an unordered node may be permuted. */
export type Shape =
  | { readonly variable: string }
  | { readonly label: string; readonly ordered: boolean; readonly children: readonly Shape[] };

type Colours = Map<string, number>;

const MOST_TRIED = 12;

/**
 * A text that two shapes share only if renaming variables and permuting unordered children turns one into the other.
 *
 * Variables are coloured by where they occur until the colours are stable. Of those still tied, the one that leads to the
 * least text gets a colour of its own, and colouring goes on. Only on very regular shapes can that choice be arbitrary, and
 * there the price is a difference where there is none.
 */
export function canonicalText(shape: Shape): string {
  const uncoloured: Colours = new Map();
  collectVariables(shape, uncoloured);
  let colours = stabilize(shape, uncoloured);
  for (let tied = lowestTie(colours); tied.length > 0; tied = lowestTie(colours)) {
    const choices = tied.slice(0, MOST_TRIED).map((name) => stabilize(shape, new Map(colours).set(name, colours.size)));
    const texts = choices.map((choice) => print(shape, choice));
    colours = choices[texts.indexOf(texts.toSorted()[0])];
  }
  return print(shape, colours);
}

function stabilize(shape: Shape, start: Colours): Colours {
  let colours = start;
  for (let distinct = 0, before = -1; distinct > before && distinct < colours.size; ) {
    colours = refine(shape, colours);
    [before, distinct] = [distinct, new Set(colours.values()).size];
  }
  return colours;
}

function collectVariables(shape: Shape, colours: Colours): void {
  if ("variable" in shape) colours.set(shape.variable, 0);
  else for (const child of shape.children) collectVariables(child, colours);
}

function mix(a: number, b: number): number {
  const mixed = Math.imul(Math.imul(a, 0x9e3779b1) + b + 1, 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35) ^ (mixed >>> 13);
}

/** Splits each colour by the surroundings of its variables. Colours are ranks, so they never merge. */
function refine(root: Shape, colours: Colours): Colours {
  const hashes = new Map<Shape, number>();
  const hash = (shape: Shape): number => {
    if ("variable" in shape) return mix(1, colours.get(shape.variable) ?? 0);
    let sum = 0;
    for (let i = 0; i < shape.label.length; i++) sum = mix(sum, shape.label.charCodeAt(i));
    for (const [i, child] of shape.children.entries()) sum = (sum + mix(hash(child), shape.ordered ? i : -1)) | 0;
    hashes.set(shape, sum);
    return sum;
  };
  const places: Colours = new Map();
  const visit = (shape: Shape, place: number): void => {
    if ("variable" in shape) places.set(shape.variable, ((places.get(shape.variable) ?? 0) + place) | 0);
    else
      for (const [i, child] of shape.children.entries())
        visit(child, mix(mix(place, hashes.get(shape) ?? 0), shape.ordered ? i : -1));
  };
  hash(root);
  visit(root, 0);
  const scores = [...colours].map(([name, colour]): [string, number] => [
    name,
    colour * 2 ** 32 + ((places.get(name) ?? 0) >>> 0),
  ]);
  const ranks = new Map(
    [...new Set(scores.map(([, score]) => score))].sort((a, b) => a - b).map((score, rank) => [score, rank]),
  );
  return new Map(scores.map(([name, score]) => [name, ranks.get(score) ?? 0]));
}

/** The variables of the lowest colour that several share. */
function lowestTie(colours: Colours): string[] {
  const shared = [...colours.values()].sort((a, b) => a - b).find((colour, i, sorted) => colour === sorted[i + 1]);
  return [...colours].flatMap(([name, colour]) => (colour === shared ? [name] : []));
}

/** The same for shapes that differ only in their variables. */
export function textWithoutVariables(shape: Shape): string {
  return print(shape, new Map());
}

function print(shape: Shape, colours: Colours): string {
  if ("variable" in shape) return `?${colours.get(shape.variable) ?? ""}`;
  const children = shape.children.map((child) => print(child, colours));
  return `${shape.label}(${(shape.ordered ? children : children.sort()).join()})`;
}
