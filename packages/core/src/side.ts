/** An end of the update. */
export type Side = "before" | "after";

export function opposite(side: Side): Side {
  return side === "before" ? "after" : "before";
}
