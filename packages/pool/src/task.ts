/** What every worker of the pool is given. */
export interface Invocation {
  /** The URL of a module whose default export takes the task. */
  readonly script: string;
  /** Without one, the module is only loaded. */
  readonly task?: unknown;
  readonly memoryLimit: number;
}

/** The reply of a task that has thrown a `CapacityError`, whose class would not cross to the caller. */
export interface Refused {
  readonly capacityError: string;
}

/** A reply with the buffers that move to the caller, where others are copied. */
export interface Moving<Reply> {
  readonly moved: Reply;
  readonly buffers: ArrayBuffer[];
}

export function moving<Reply>(reply: Reply, ...buffers: ArrayBuffer[]): Moving<Reply> {
  return { moved: reply, buffers };
}
