import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";

test("workers take no flags from their host, and the failure of an idle one does not end it", () => {
  const script = `
    import { Pool } from ${JSON.stringify(new URL("../dist/pool.js", import.meta.url).href)};
    const pool = new Pool(1);
    pool.start();
    const piscina = await pool.piscina;
    piscina.threads[0].emit("error", new Error("an idle worker failed"));
    await pool.close();
    console.log(JSON.stringify(piscina.options.execArgv));`;
  expect(execFileSync(process.execPath, ["--input-type=module", "-e", script], { encoding: "utf8" })).toBe("[]\n");
});
