// Writes the facts of packages.dl to $BACKOUT_FACTS, from the package-lock.json in the working folder.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const { packages } = JSON.parse(readFileSync("package-lock.json", "utf8"));

/** As Node looks for a package: in the nearest node_modules that has it. */
function placeOf(name, from) {
  const place = join(from, "node_modules", name);
  if (place in packages) return place;
  return from === "" ? undefined : placeOf(name, from.replace(/\/?node_modules\/(@[^/]+\/)?[^/]+$/, ""));
}

const rows = Object.entries(packages).flatMap(([from, { dependencies, devDependencies, optionalDependencies }]) =>
  Object.keys({ ...dependencies, ...devDependencies, ...optionalDependencies }).flatMap((name) => {
    const place = placeOf(name, from);
    return place === undefined ? [] : [`${from || "."}\t${name}\t${place}\n`];
  }),
);
writeFileSync(join(process.env.BACKOUT_FACTS, "needs.facts"), rows.join(""));
