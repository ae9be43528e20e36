import type { Aggregate } from "@backout/datalog/model";
import { Frame, type Guard, generateKernel, Kernel, Runtime } from "@backout/evaluator/joins";
import { moving, throwIfStopped } from "@backout/pool";
import { Store } from "@backout/store";
import { derivationsMessage, expansionMessage } from "./expansion.js";
import { markPremises } from "./marks.js";

/** What the pool posts: an expansion, and the shared memory that it names. */
export interface Task {
  readonly message: Uint8Array;
  readonly buffers: readonly SharedArrayBuffer[];
  /** The pool sets this to 1 where a limit has struck. */
  readonly stop: Int32Array;
}

/** What it gets back: derivations, and the array that they name. */
export interface Reply {
  readonly message: Uint8Array;
  readonly ints: Int32Array;
}

/** Driving rows per call. V8 optimises a short call once, and a long one for each of its loops as well. */
const CHUNK = 32;

/** Its output keeps its memory from one task to the next. */
const frame = new Frame();

/** Finds the derivations of a batch of rows, and marks their premises. It only reads the store. */
export default function expand({ message, buffers, stop }: Task): unknown {
  const { store: handle, marks, filters, view, jobs } = expansionMessage.decode(message);
  const store = Store.import(handle, buffers);
  const runtime = new Runtime(store, {
    tick() {
      throwIfStopped(stop);
      return false;
    },
  });
  const { out } = Object.assign(frame, view);
  out.length = 0;
  const words = new Map(
    filters.map(([relation, column, at]) => [`${relation} ${column}`, new Int32Array(buffers[at])]),
  );
  const filterOf = ({ relation, column }: Guard): { words: Int32Array } => ({
    words: words.get(`${relation} ${column}`) as Int32Array,
  });
  const derivations = jobs.map(({ relation, rows, plan }) => {
    frame.drive(store.relations[relation], rows).picks = rows.map((_, position) => position);
    const kernel = new Kernel(
      generateKernel(plan, store.words !== undefined),
      store,
      runtime,
      refuseAggregate,
      filterOf,
    );
    for (frame.from = 0; frame.from < rows.length; frame.from = frame.to) {
      frame.to = Math.min(rows.length, frame.from + CHUNK);
      kernel.run(frame);
    }
    return { end: out.length, counts: Array.from(kernel.counts) };
  });
  const bits: Int32Array[] = [];
  for (const [relation, buffer] of marks) bits[relation] = new Int32Array(buffers[buffer]);
  markPremises(out.items, out.length, bits);
  const reply: Reply = { message: derivationsMessage.encode(derivations), ints: out.view().slice() };
  return moving(reply, reply.ints.buffer as ArrayBuffer);
}

function refuseAggregate({ operator }: Aggregate): never {
  throw new Error(`a worker was sent a rule with a ${operator}`);
}
