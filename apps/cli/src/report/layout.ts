import { LimitError } from "@backout/core";
import { refusal } from "@backout/store/memory";
import type { Viz } from "@viz-js/viz";
import type { Arrow } from "./graph.js";

/** In pixels, with y downwards. */
export type Point = readonly [x: number, y: number];

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Layout extends Size {
  readonly centres: readonly Point[];
  /** Per arrow, a start and then three points for each cubic curve. */
  readonly curves: readonly (readonly Point[])[];
}

/** The parts of Graphviz's `json0` output that are read. */
interface Placed {
  readonly bb: string;
  readonly objects: readonly { readonly name: string; readonly pos?: string }[];
  readonly edges?: readonly { readonly id: string; readonly pos: string }[];
}

const POINTS_PER_INCH = 72;
const MARGIN = 12;

let graphviz: Promise<Viz> | undefined;

/** WebAssembly reserves 10 GiB of address space, which a cap may not allow. */
async function loadGraphviz(): Promise<Viz> {
  const { instance } = await import("@viz-js/viz");
  return instance().catch((error: unknown) => {
    if (!/out of memory/i.test(String(error))) throw error;
    throw new LimitError("memory", refusal("memory for Graphviz").message);
  });
}

/** Graphviz is given sizes and numbers only, so no text of the user's can act on it. */
export async function layOut(
  sizes: readonly Size[],
  arrows: readonly Arrow[],
  rows: { readonly top: readonly number[]; readonly bottom: readonly number[] },
): Promise<Layout> {
  const inches = (pixels: number): string => (pixels / POINTS_PER_INCH).toFixed(3);
  const source = [
    "digraph {",
    `graph [nodesep=${inches(18)}, ranksep=${inches(30)}, nslimit=20, nslimit1=20];`,
    'node [shape=box, fixedsize=true, label=""]; edge [arrowsize=0.8];',
    ...sizes.map(({ width, height }, box) => `${box} [width=${inches(width)}, height=${inches(height)}];`),
    `{ rank=min; ${rows.top.join("; ")} }`,
    `{ rank=max; ${rows.bottom.join("; ")} }`,
    ...arrows.map(({ from, to }, id) => `${from} -> ${to} [id=${id}];`),
    "}",
  ].join("\n");
  graphviz ??= loadGraphviz();
  const placed = JSON.parse((await graphviz).renderString(source, { format: "json0" })) as Placed;

  const [, , width, height] = placed.bb.split(",").map(Number);
  const pointAt = (text: string): Point => {
    const [x, y] = text.split(",").map(Number);
    return [Math.round(x + MARGIN), Math.round(height - y + MARGIN)];
  };
  const centres: Point[] = [];
  for (const { name, pos } of placed.objects) if (pos !== undefined) centres[Number(name)] = pointAt(pos);
  const curves: Point[][] = [];
  for (const { id, pos } of placed.edges ?? []) {
    curves[Number(id)] = pos.split(" ").flatMap((point) => (point.startsWith("e,") ? [] : [pointAt(point)]));
  }
  return { width: Math.ceil(width) + 2 * MARGIN, height: Math.ceil(height) + 2 * MARGIN, centres, curves };
}
