import { realPathOf } from "@backout/datalog/text";
import type { Store } from "@backout/store";

const pathsByStore = new WeakMap<Store, Set<string>>();

/** Remembers that `path` is an input to `store`, so that nothing written from that store replaces it. */
export function noteInput(store: Store, path: string): void {
  const paths = pathsByStore.get(store) ?? new Set();
  pathsByStore.set(store, paths.add(realPathOf(path)));
}

export function inputsOf(store: Store): ReadonlySet<string> {
  return pathsByStore.get(store) ?? new Set();
}
