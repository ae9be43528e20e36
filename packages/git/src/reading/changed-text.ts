import { resolve } from "node:path";
import { readSource } from "@backout/datalog";
import type { Side } from "../repository/diff.js";
import type { Ends } from "../repository/ends.js";
import { pathWithin } from "../repository/paths.js";
import { MODE } from "../repository/trees.js";
import { Overlay } from "./overlay.js";

export type TextChange = Readonly<Partial<Record<Side, { readonly path: string; readonly text: string }>>>;

/** The first of these files that each end has, unless that is the same text in the same place. */
export async function changeOfFirst(ends: Ends, paths: readonly string[]): Promise<TextChange | undefined> {
  const mayDiffer = (path: string): boolean => {
    const inTree = pathWithin(ends.trees.repository.top, resolve(path)) ?? "";
    const [old, now] = [ends.before, ends.after].map(({ files }) => files.get(inTree));
    return old?.id !== now?.id || now?.mode === MODE.link;
  };
  if (!paths.some(mayDiffer)) return undefined;
  const firstAt = async (side: Side): Promise<TextChange[Side]> => {
    const overlay = new Overlay(ends, ends[side]);
    const reals = await overlay.fetch(paths, "copy");
    const at = reals.findIndex((real) => overlay.files.has(real));
    return at < 0 ? undefined : { path: paths[at], text: readSource(overlay.place(reals[at]), undefined) };
  };
  const [before, after] = [await firstAt("before"), await firstAt("after")];
  return before?.path === after?.path && before?.text === after?.text ? undefined : { before, after };
}
