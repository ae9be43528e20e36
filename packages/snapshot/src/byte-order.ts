import { endianness } from "node:os";
import { InputError } from "@backout/datalog/model";

/** Arrays go between the file and memory as they are. */
export function requireLittleEndian(): void {
  if (endianness() === "LE") return;
  throw new InputError({ message: "snapshots need a little-endian processor", mend: "Work without a snapshot." });
}
