import { type Port, type Service, type StoreHandle, type StoreImage, service } from "@backout/protocol";
import { Store } from "./store.js";

/**
 * A store on its way to the other end of a port. On one thread it is the store itself, beside the message. Another thread gets a
 * handle, the shared columns beside it, and a copy of the symbols and records, to which it may add. Another process gets a copy of all.
 */
interface Loan {
  readonly image?: StoreImage;
  readonly handle?: StoreHandle;
  readonly beside?: Store | readonly SharedArrayBuffer[];
}

interface StoreCalls {
  get(request: { readonly shares: Port["shares"] }): Promise<Loan>;
  put(loan: Loan): Promise<undefined>;
}

export interface StoreClient {
  /** The latest store. Only one party may write its rows, and only while no other reads them. */
  get(): Promise<Store>;
  /** Makes this store the latest, after it was written. */
  put(store: Store): Promise<void>;
}

const storeService: Service<StoreCalls> = service("store", ["get", "put"]);

/** Hands out this store, and then the last one that was put. */
export function serveStore(first: Store): Port {
  let latest = first;
  return storeService.serve({
    get: async ({ shares }) => lend(latest, shares),
    async put(loan) {
      latest = borrow(loan);
    },
  });
}

export function storeClient(port: Port): StoreClient {
  const [calls, { shares }] = [storeService.client(port), port];
  return {
    get: async () => borrow(await calls.get({ shares })),
    put: (store) => calls.put(lend(store, shares)),
  };
}

function lend(store: Store, shares: Port["shares"]): Loan {
  if (shares === "thread") return { beside: store };
  if (shares === "nothing") return { image: store.image() };
  const { handle, buffers } = store.export();
  // Each party builds the indexes that it needs.
  const relations = handle.relations.map(([id, relation]) => [id, { ...relation, indexes: [] }] as const);
  return { image: store.image([]), handle: { ...handle, relations }, beside: buffers };
}

function borrow({ image, handle, beside }: Loan): Store {
  if (beside instanceof Store) return beside;
  const store = Store.fromImage(image as StoreImage);
  if (handle && beside) for (const relation of Store.import(handle, beside).relations) store.relations.push(relation);
  return store;
}
