import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "@backout/datalog/model";
import { writeFileWhole } from "@backout/facts";
import type { Measurement, Part } from "./measurements.js";

/** Each measurement has a file of its own, so a batch can stop anywhere, and shards can share a folder. */
function pathOf(out: string, subject: string, part: Part): string {
  return join(out, "measurements", `${subject.replace(/[()]/g, "_")}.${part}.json`);
}

export function saveMeasurement(out: string, measurement: Measurement): void {
  writeFileWhole(pathOf(out, measurement.subject, measurement.part), `${JSON.stringify(measurement, null, 2)}\n`);
}

export function savedMeasurement(out: string, subject: string, part: Part): Measurement | undefined {
  const path = pathOf(out, subject, part);
  return existsSync(path) ? read(path) : undefined;
}

/** The measurements of several batches. Of two of the same thing, the later counts. */
export function mergeMeasurements(outs: readonly string[]): Measurement[] {
  const all = outs.flatMap((out) => {
    const folder = join(out, "measurements");
    if (!existsSync(folder))
      throw new InputError({ message: `${out} holds no measurements`, mend: "Name the --out folder of a batch." });
    return readdirSync(folder).flatMap((name) => (name.endsWith(".json") ? [read(join(folder, name))] : []));
  });
  all.sort((a, b) => a.startedAt.localeCompare(b.startedAt));
  const latest = new Map(all.map((it) => [`${it.subject} ${it.part}`, it]));
  return [...latest].sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true })).map(([, it]) => it);
}

function read(path: string): Measurement {
  try {
    return JSON.parse(readFileSync(path, "utf8")) as Measurement;
  } catch (error) {
    const message = `cannot read the measurement ${path}: ${(error as Error).message}`;
    throw new InputError({ message, mend: "Delete it, and the next batch measures it again." });
  }
}
