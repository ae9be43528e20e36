import { execFileSync } from "node:child_process";
import { expect, onTestFinished, test } from "vitest";
import { Pool, Producer } from "../dist/index.js";

const script = (code) => new URL(`data:text/javascript,${encodeURIComponent(code)}`);
const THREAD = script('import { threadId } from "node:worker_threads"; export default () => threadId;');

function started(threads) {
  const pool = new Pool(threads);
  onTestFinished(() => pool.close());
  pool.start();
  return pool;
}

test("holders share the workers, which end when the last one closes", async () => {
  const [first, second] = [started(1), started(1)];
  const thread = await first.run(THREAD, {});
  await first.close();
  expect(await second.run(THREAD, {})).toBe(thread);
  await second.close();
  expect(second.isStarted).toBe(false);
});

test("a holder has no more tasks at work than its threads", async () => {
  started(3);
  const pool = started(1);
  const busy = new Int32Array(new SharedArrayBuffer(8));
  const count = script(`export default ({ busy }) => {
    const others = Atomics.add(busy, 0, 1); Atomics.wait(busy, 1, 0, 20); Atomics.sub(busy, 0, 1); return others; };`);
  expect(await Promise.all([1, 2, 3].map(() => pool.run(count, { busy })))).toEqual([0, 0, 0]);
});

test.each(["process.exit(1)", "throw new Error('broken')"])(
  "a producer that ends by %s gives an error, and the pool goes on",
  async (code) => {
    const pool = started(1);
    const producer = new Producer("reads the facts", script(`export default () => { ${code} };`), {
      message: new Uint8Array(),
      buffers: [],
    });
    await expect(producer.next()).rejects.toThrow(/worker that reads the facts failed/);
    await producer.close();
    expect(await pool.run(THREAD, {})).toBeGreaterThan(0);
  },
);

test("workers take no flags from their host, and one that fails while idle does not end it", () => {
  const failing = script(`export default () => { return process.execArgv; };`);
  const host = `
    import { Piscina } from "piscina";
    import { Pool } from ${JSON.stringify(new URL("../dist/index.js", import.meta.url).href)};
    const { run } = Piscina.prototype;
    let piscina;
    Piscina.prototype.run = function (...given) { piscina = this; return run.apply(this, given); };
    const pool = new Pool(1);
    pool.start();
    const flags = await pool.run(new URL(${JSON.stringify(failing.href)}), {});
    piscina.threads[0].emit("error", new Error("an idle worker failed"));
    await pool.close();
    console.log(JSON.stringify(flags));`;
  const options = { encoding: "utf8", cwd: new URL("..", import.meta.url) };
  expect(execFileSync(process.execPath, ["--input-type=module", "-e", host], options)).toBe("[]\n");
});
