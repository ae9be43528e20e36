import { execFileSync, spawnSync } from "node:child_process";
import { closeSync, openSync, readFileSync, statSync, symlinkSync, writeSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { backout, COMMAND, folderWith, outcomeOf, start } from "./backout.js";
import { ROUTES } from "./problems.js";

const twoOutputs = (file: string): Record<string, string> => ({
  "p.dl": `.decl a, b(x: number) a(1). b(2). .output a, b(filename="${file}")`,
});

/** What a log holds once the command has had it as a descriptor, between two lines that others wrote to it. */
function logAfter(folder: string, descriptor: number, ...words: string[]): Buffer {
  const log = openSync(join(folder, "log"), "w");
  writeSync(log, "earlier\n");
  const stdio = [0, 1, 2, 3].map((at) => (at === descriptor ? log : "ignore"));
  const { status } = spawnSync(process.execPath, [COMMAND, ...words], { cwd: folder, stdio });
  writeSync(log, "later\n");
  closeSync(log);
  expect(status).toBeLessThan(2);
  return readFileSync(join(folder, "log"));
}

// `/dev/stdout` is a link like the one made here. It is not named, since a faulty build could replace it.
describe("a descriptor is written in place", () => {
  test.each([
    ["/dev/fd/1", 1],
    ["/dev/fd/2", 2],
    ["/dev/fd/3", 3],
    ["link", 3],
  ])("by every output that names %s", (file, descriptor) => {
    const folder = folderWith(twoOutputs(file));
    symlinkSync("/dev/fd/3", join(folder, "link"));
    expect(logAfter(folder, descriptor, "run", "p.dl").toString()).toBe("earlier\n1\n2\nlater\n");
  });

  test.each([
    ["--markdown", /path\(1, 4\)/],
    ["--html", /<!doctype html>/i],
    ["--write-update", /insert edge\(7, 8\)\ncommit\n/],
  ])("by %s", (flag, content) => {
    const log = logAfter(folderWith(ROUTES), 3, "check", ".", flag, "/dev/fd/3").toString();
    expect(log).toMatch(/^earlier\n.*later\n$/s);
    expect(log).toMatch(content);
  });

  test("by a snapshot, with nothing else mixed in", async () => {
    const log = logAfter(folderWith(ROUTES), 1, "snapshot", ".", "-o", "/dev/fd/1");
    const folder = folderWith({ ...ROUTES, saved: log.subarray("earlier\n".length, -"later\n".length) });
    expect((await backout(folder, "check", ".", "--snapshot", "saved")).code).toBe(1);
  });
});

describe("a named pipe stays one, and is opened once", () => {
  async function piped(folder: string, ...words: string[]): Promise<Buffer> {
    const pipe = join(folder, "pipe");
    execFileSync("mkfifo", [pipe]);
    const [{ code }, bytes] = await Promise.all([backout(folder, ...words), readFile(pipe)]);
    expect([code, statSync(pipe).isFIFO()]).toEqual([0, true]);
    return bytes;
  }

  test("for two outputs", async () => {
    expect((await piped(folderWith(twoOutputs("pipe")), "run", "p.dl")).toString()).toBe("1\n2\n");
  });

  test("for a snapshot", async () => {
    const saved = await piped(folderWith(ROUTES), "snapshot", ".", "-o", "pipe");
    expect((await backout(folderWith({ ...ROUTES, saved }), "check", ".", "--snapshot", "saved")).code).toBe(1);
  });
});

describe("standard input", () => {
  const copying = (options = ""): Record<string, string> => ({
    "p.dl": `.decl a, b(x: symbol) .input a(${options}) .output b b(x) :- a(x).`,
    "facts/a.facts": "",
    "update.in": 'insert a("caf\\u00e9")\n',
  });
  const ENCODINGS: [string, (text: string) => Buffer, string[]][] = [
    ["UTF-8 with a mark and CRLF", (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`), []],
    ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le"), []],
    ["UTF-16 despite --encoding", (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(), ["--encoding", "latin1"]],
    ["windows-1252", (text) => Buffer.from(text, "latin1"), ["--encoding", "windows-1252"]],
  ];
  const READERS = [
    ["check . --faults -", "", 'existing b("café")\n', "1 fault"],
    ["diff . --update -", "", 'insert a("thé")\n', '+b("thé")'],
    ["rollback . --no-new b --groups /dev/stdin", "", 'group thé\na("café")\n', "thé"],
    ["run . -D -", "IO=stdin", "thé\n", "\nthé\n"],
    ["shell .", "", 'insert a("thé")\ncommit\nshow b\n', 'b("thé")'],
  ];

  test.each(READERS)("of backout %s is decoded as a file is", async (line, options, input, printed) => {
    const folder = folderWith(copying(options));
    for (const [name, encode, flags] of ENCODINGS) {
      const { stdout, stderr } = await outcomeOf(start(folder, ...line.split(" "), ...flags), encode(input));
      expect([stdout, stderr], name).toEqual([expect.stringContaining(printed), ""]);
    }
    const { code, stderr } = await outcomeOf(start(folder, ...line.split(" ")), Buffer.from(input, "latin1"));
    expect([code, stderr]).toEqual([2, expect.stringMatching(/<stdin>:1.*not UTF-8/)]);
    const unmarked = await outcomeOf(start(folder, ...line.split(" ")), Buffer.from(input, "utf16le"));
    expect([unmarked.code, unmarked.stderr]).toEqual([2, expect.stringMatching(/<stdin>.*UTF-16 without/)]);
  });

  test("in windows-1252 keeps the characters that Latin-1 lacks", async () => {
    const child = start(
      folderWith({ ...copying(), "update.in": '+a("\\u20ac")' }),
      "check",
      ".",
      "--faults",
      "-",
      "--encoding",
      "windows-1252",
    );
    expect((await outcomeOf(child, Buffer.from('+b("\x80")', "latin1"))).code).toBe(1);
  });

  test.each([
    ["check . --faults - --update -", ""],
    ["check . --faults - --groups /dev/stdin", ""],
    ["check . --no-new b --faults -", "IO=stdin"],
    ["shell .", 'filename="/dev/stdin"'],
    ["shell . --faults -", ""],
  ])("is not given to two readers in backout %s, with .input a(%s)", async (line, options) => {
    const { code, stderr } = await backout(folderWith(copying(options)), ...line.split(" "));
    expect([code, stderr]).toEqual([2, expect.stringContaining("would both read standard input")]);
  });

  test("that one input has read leaves the next empty, with a warning", async () => {
    const folder = folderWith({ "p.dl": ".decl a, b(x: symbol) .input a, b(IO=stdin) .printsize a, b" });
    const { stdout, stderr } = await outcomeOf(start(folder, "run", "p.dl"), "y\n");
    expect([stdout, stderr]).toEqual(["a\t1\nb\t0\n", expect.stringContaining("b gets no facts from standard input")]);
  });

  test("under a file's name is not read again for the new facts, which would remove them all", async () => {
    const child = start(folderWith(copying('filename="/dev/stdin"')), "diff", ".", "--new-facts", "facts", "--json");
    expect(JSON.parse((await outcomeOf(child, "x\n")).stdout).relations).toMatchObject([{ before: 1, after: 1 }]);
  });
});
