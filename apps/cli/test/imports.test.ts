import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";

const ROOT = fileURLToPath(new URL("../../..", import.meta.url));

test("under 5% of the imports between packages go through an /internal entry", () => {
  const folders = ["packages", "apps"].flatMap((top) =>
    readdirSync(join(ROOT, top)).map((name) => join(ROOT, top, name, "src")),
  );
  const imports = folders.flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((file) => file.endsWith(".ts"))
      .flatMap(
        (file) => readFileSync(join(folder, file), "utf8").match(/(?<=(from |import\()")@backout\/[^"]+/g) ?? [],
      ),
  );
  const internal = imports.filter((entry) => entry.endsWith("/internal"));
  expect(internal.length / imports.length).toBeLessThan(0.05);
});
