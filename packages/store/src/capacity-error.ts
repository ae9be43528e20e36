/** The store cannot hold more: a format limit, or the machine refused the memory. */
export class CapacityError extends Error {
  override readonly name = "CapacityError";
}
