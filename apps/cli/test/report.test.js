import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { openProblem } from "@backout/core";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { renderReport } from "../dist/report/index.js";

const executablePath = (process.env.PATH ?? "")
  .split(delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)))
  .find((path) => existsSync(path));

const GRAPH = `.decl edge(x: symbol, y: symbol) .input edge
.decl banned(x: symbol) .input banned
.decl reach(x: symbol)
reach("start").
reach(y) :- reach(x), edge(x, y), !banned(y).
`;
const insert = (relation, ...values) => ({ op: "insert", relation, values });

describe.skipIf(executablePath === undefined)("the page, in Chromium (skipped without one on the PATH)", () => {
  let browser;
  beforeAll(async () => {
    const args = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"];
    browser = await chromium.launch({ executablePath, args, chromiumSandbox: process.getuid?.() !== 0 });
  }, 120_000);
  afterAll(() => browser?.close());

  /** Fails the test if the page asks for anything, or has an error. */
  async function show(options, intent, { verb = "rollback", title, ...asked } = {}) {
    const problem = await openProblem({ program: { text: GRAPH }, facts: {}, threads: 1, ...options });
    onTestFinished(() => problem.close());
    const answer = await problem[verb](intent, asked);
    const source = await renderReport(problem, { answer, onFacts: answer }, { title });
    const page = await browser.newPage({ offline: true });
    const mishaps = [];
    page.on("request", (request) => mishaps.push(request.url()));
    page.on("pageerror", (error) => mishaps.push(error.message));
    page.on("console", (message) => mishaps.push(message.text()));
    onTestFinished(async () => {
      await page.close();
      expect(mishaps).toEqual([]);
    });
    await page.setContent(source);
    return page;
  }

  /** Each arrow as `cause -> effect`, or with `-|` through a negation. */
  const arrowsOf = (page) =>
    page.$$eval(".arrow", (arrows) => {
      const heading = (box) => document.querySelector(`[data-box="${box}"] .heading`).textContent;
      return arrows
        .map(
          ({ dataset, classList }) =>
            `${heading(dataset.from)} ${classList.contains("negated") ? "-|" : "->"} ${heading(dataset.to)}`,
        )
        .sort();
    });

  const overflowsOf = (page) =>
    page.$$eval(".box", (boxes) =>
      boxes.flatMap((box) =>
        [...box.querySelectorAll("text")]
          .filter((text) => text.getBBox().x + text.getBBox().width > box.querySelector("rect").width.baseVal.value)
          .map(({ textContent }) => textContent),
      ),
    );

  test("connects each change of the answer to the fault, though one proof has only one of them", async () => {
    const update = [insert("edge", "start", "b"), insert("edge", "a", "b"), insert("edge", "start", "c")];
    const page = await show({ facts: { edge: [["start", "a"]] }, update }, { unwanted: ['reach("b")'] });
    expect(await page.textContent("h1")).toMatch(/2 of 3 changes.*minimum/);
    expect(await arrowsOf(page)).toEqual(['+ edge("a", "b") -> + reach("b")', '+ edge("start", "b") -> + reach("b")']);
    expect(await page.locator("#changes .accounts code").allTextContents()).toEqual(['reach("b")', 'reach("b")']);
  });

  test.each(["rollback", "localize"])(
    "connects a change to a missing tuple through a negation in a %s",
    async (verb) => {
      const options = {
        facts: {
          edge: [
            ["start", "a"],
            ["a", "b"],
          ],
        },
        update: [insert("banned", "a")],
      };
      const page = await show(options, { wanted: ['reach("b")'] }, { verb });
      expect(await arrowsOf(page)).toEqual(['+ banned("a") -| − reach("a")', '− reach("a") -> − reach("b")']);
    },
  );

  test("draws a changed rule, and lists the alternatives", async () => {
    const options = { newProgram: { text: `${GRAPH}reach(x) :- banned(x).` }, update: [insert("banned", "a")] };
    const page = await show(options, { unwanted: ['reach("a")'] }, { alternatives: 2 });
    const lists = await page.locator("#changes, #alternatives").allTextContents();
    expect(lists.map((text) => text.includes("reach(x) :- banned(x).")).sort()).toEqual([false, true]);
    const withRule = await show(options, { unwanted: ['reach("a")'] }, { keep: ['insert banned("a")'] });
    expect(await arrowsOf(withRule)).toEqual(['+ reach(x) :- banned(x). -> + reach("a")']);
  });

  test("shows the conflict where there is no answer, and no graph where there is no fault", async () => {
    const options = { facts: { edge: [["a", "b"]] }, update: [insert("edge", "start", "a")] };
    const impossible = await show(options, { wanted: ['reach("a")'], unwanted: ['reach("b")'] });
    expect((await impossible.locator("#conflict code").allTextContents()).sort()).toEqual(['reach("a")', 'reach("b")']);
    expect(await arrowsOf(impossible)).toHaveLength(2);
    const clean = await show(options, { wanted: ['reach("b")'] });
    expect(await clean.textContent("h1")).toContain("No faults");
    expect(await clean.locator("svg").count()).toBe(0);
  });

  test("keeps markup in symbols, labels and the title as text", async () => {
    const odd = `</title></svg></script><img src=x onerror="alert(1)"> &amp; '\\ -->`;
    const asked = { title: odd, groupBy: () => odd };
    const page = await show({ update: [insert("edge", "start", odd)] }, { noNew: ["reach"] }, asked);
    expect(await page.locator("img").count()).toBe(0);
    expect(await page.title()).toContain(odd);
    expect(await page.textContent("#changes h3 code")).toBe(odd);
    expect(await page.textContent(".box.fault title")).toBe(`+ reach(${JSON.stringify(odd)})`);
  });

  test("shortens a long symbol to fit its box, and shows all of it on a click", async () => {
    const long = `<org.example.deep.Outer: void run(${"java.lang.String,".repeat(12)}int)>/local`;
    const page = await show({ update: [insert("edge", "start", long)] }, { noNew: ["reach"] });
    expect(await page.textContent(".box.fault .line")).toBe('"<Outer: void run(…)>/local"');
    expect(await overflowsOf(page)).toEqual([]);
    expect(await page.locator(".details .card:visible").count()).toBe(0);
    await page.click(".box.fault");
    expect(await page.textContent(".details .card:visible")).toContain(long);
    await page.keyboard.press("Escape");
    expect(await page.locator(".details .card:visible").count()).toBe(0);
  });

  test("folds thousands of nodes into a few boxes that count them all", async () => {
    // A binary tree of 1,023 nodes, with a path of 4 below each of its 512 leaves.
    const edge = Array.from({ length: 1022 }, (_, at) => [`n${(at + 2) >> 1}`, `n${at + 2}`]);
    const unwanted = [];
    for (let leaf = 512; leaf < 1024; leaf++) {
      for (let step = 0; step < 4; step++)
        edge.push([`n${leaf}${"'".repeat(step)}`, `n${leaf}${"'".repeat(step + 1)}`]);
      unwanted.push(`reach("n${leaf}''''")`);
    }
    const page = await show({ facts: { edge }, update: [insert("edge", "start", "n1")] }, { unwanted });
    const tags = await page.locator(".box .tag").allTextContents();
    expect(tags.length).toBeLessThanOrEqual(40);
    const counts = tags.map((tag) => Number(/^([\d,]+) .*folded/.exec(tag)?.[1].replace(",", "") ?? 1));
    expect(counts.reduce((sum, count) => sum + count)).toBe(1 + 1023 + 4 * 512);
    expect(await page.textContent("#graph")).toContain("3,072 nodes are folded");
    await page.click(".box.change");
    expect(await page.locator(".box.aside").count()).toBe(0);
  });

  test("follows the reader's choice of light or dark", async () => {
    const page = await show({ update: [insert("edge", "start", "a")] }, { noNew: ["reach"] });
    const inkIn = async (colorScheme) => {
      await page.emulateMedia({ colorScheme });
      return Number(/\d+/.exec(await page.$eval(".box .heading", (text) => getComputedStyle(text).fill))[0]);
    };
    expect(await inkIn("light")).toBeLessThan(64);
    expect(await inkIn("dark")).toBeGreaterThan(192);
  });
});
