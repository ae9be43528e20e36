import { execFileSync, spawnSync } from "node:child_process";
import { copyFileSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { backout, folderWith } from "./backout.js";

/** The tables are declared by their methods alone, which is all that a compiled functor knows of them. */
const SOURCE = `
#include <initializer_list>
#include <string>
struct Symbols {
  virtual ~Symbols();
  virtual void begin(), end();
  virtual bool weakContains(const std::string&);
  virtual int encode(const std::string&);
  virtual const std::string& decode(int);
};
struct Records {
  virtual ~Records();
  virtual void setNumLanes(size_t);
  virtual int pack(const int*, size_t);
  virtual int pack(const std::initializer_list<int>&);
  virtual const int* unpack(int, size_t);
};
struct Refusal {};
extern "C" {
int width(const char* s) { return __builtin_strlen(s); }
float scale(float x, unsigned by, int plus) { return x * (by >> 30) + plus; }
unsigned flip(unsigned x) { return ~x; }
const char* tail(const char* s) { return *s ? s + 1 : nullptr; }
int isFirst(const char* s) { static const char* first = s; return s == first; }
int inverse(int x) { if (x == 0) throw Refusal(); return 100 / x; }
int shout(Symbols* symbols, Records* records, int list) {
  int result = 0;
  for (; list != 0; list = records->unpack(list, 2)[1])
    result = records->pack({symbols->encode(symbols->decode(records->unpack(list, 2)[0]) + "!"), result});
  return result;
}
int turn(Symbols*, Records* records, int shape, int side) {
  const int* value = records->unpack(shape, 2);
  if (value[0] == 0) return records->pack({2, side});
  if (value[0] == 2) return records->pack({0, records->pack(nullptr, 0)});
  const int* sides = records->unpack(value[1], 2);
  const int turned[] = {sides[1], sides[0]};
  return records->pack({1, records->pack(turned, 2)});
}
int misread(Symbols* symbols, Records*, int x) { return symbols->decode(x).size(); }
int forge(Symbols*, Records*, int x) { return x; }
int peek(Symbols* symbols, Records*, int) { return symbols->weakContains("a"); }
}`;

const WIDE = {
  "p.dl": `.functor width(s: symbol): number\n.functor absent(s: symbol): number
    .decl name, wide(s: symbol) .input name .output wide\nwide(s) :- name(s), @width(s) > 3.`,
  "facts/name.facts": "ann\nbarbara\n",
  "update.in": 'insert name("bob")\ninsert name("carla")',
};

const canBuild = process.platform === "linux" && spawnSync("g++", ["--version"]).status === 0;

describe.skipIf(!canBuild)("C libraries (skipped without g++ on Linux)", () => {
  let lib = "";
  beforeAll(() => {
    lib = mkdtempSync(join(tmpdir(), "backout-lib-"));
    execFileSync("g++", ["-shared", "-fPIC", "-x", "c++", "-", "-o", join(lib, "libfunctors.so")], { input: SOURCE });
  });
  afterAll(() => rmSync(lib, { recursive: true }));

  async function rowsOf(text: string): Promise<string[]> {
    const folder = folderWith({ "p.dl": `${text}\n.output r` });
    expect(await backout(folder, "run", "p.dl", "-L", lib, "-w")).toMatchObject({ code: 0, stderr: "" });
    return readFileSync(join(folder, "r.csv"), "latin1").trimEnd().split("\n").sort();
  }

  test("each type crosses, a symbol as its bytes and at one address", async () => {
    const rows = await rowsOf(`
      .functor scale(float, unsigned, number): float .functor flip(unsigned): unsigned
      .functor tail(symbol): symbol .functor isFirst(symbol): number .functor width(symbol): number
      .decl n(s: symbol) n("a"). n("abc").
      .decl r(f: float, u: unsigned, s: symbol, same: number, most: number)
      r(@scale(0.5, 3221225472, -4), @flip(1), @tail("éa"), @isFirst("x"), m) :- m = max @width(s) : n(s).`);
    expect(rows).toEqual(["-2.5\t4294967294\t\xa9a\t1\t3"]);
  });

  test("a stateful functor reads and makes symbols, records and ADTs", async () => {
    const rows = await rowsOf(`
      .type List = [head: symbol, tail: List] .type Side = Left {} | Right {}
      .type Form = Box {a: number, b: number} | Air {} | Cut {s: Side}
      .functor shout(List): List stateful .functor turn(Form, Side): Form stateful
      .decl f(f: Form) f($Air()). f($Box(1, 2)). f($Cut($Left())).
      .decl r(f: Form, l: List)
      r(@turn(f, $Right()), @shout(["a", ["longer than a short string", nil]])) :- f(f).`);
    const list = "[longer than a short string!, [a!, nil]]";
    expect(rows).toEqual(["$Air", "$Box(2, 1)", "$Cut($Right)"].map((form) => `${form}\t${list}`));
  });

  test.each([
    ["inverse(number): number", "inverse(0)", "it threw the C++ exception Refusal"],
    ["tail(symbol): symbol", 'tail("")', "it gave a null pointer"],
    ["misread(number): number stateful", "misread(0)", "0 is no symbol"],
    ["forge(number): symbol stateful", "forge(1)", "1 is no symbol"],
    ["peek(number): number stateful", "peek(1)", "it calls SymbolTable::weakContains"],
  ])("a call of %s that fails is named", async (declaration, call, reason) => {
    const type = declaration.split(": ")[1].split(" ")[0];
    const folder = folderWith({ "p.dl": `.functor ${declaration}\n.decl r(x: ${type}) .output r\nr(@${call}).` });
    const { code, stderr } = await backout(folder, "run", "p.dl", "-L", lib);
    expect(stderr).toContain(`the functor call @${call} failed: ${reason}`);
    expect(code).toBe(2);
  });

  test("a rollback from a snapshot calls the library, and JavaScript takes precedence", async () => {
    const folder = folderWith({ ...WIDE, "f.mjs": "export const width = (s) => s.length + 1;" });
    const flags = ["-L", "nowhere", "-L", lib, "-l", "functors"];
    const undone = async (...more: string[]): Promise<unknown> => {
      const { stdout } = await backout(folder, "rollback", ".", "--no-new", "wide", "--json", ...flags, ...more);
      return JSON.parse(stdout).changes.flatMap(({ values }: { values: string[] }) => values);
    };
    expect((await backout(folder, "snapshot", "p.dl", "-F", "facts", "-o", "s", ...flags)).code).toBe(0);
    expect(await undone("--snapshot", "s")).toEqual(["carla"]);
    expect(await undone("--functors", "f.mjs")).toEqual(["bob", "carla"]);
  });

  test("only a flag loads a library", async () => {
    const pragmas = '.pragma "libraries" "functors"\n.pragma "library-dir" "."\n';
    const folder = folderWith({ ...WIDE, "p.dl": pragmas + WIDE["p.dl"], "bad/libfunctors.so": "text" });
    copyFileSync(join(lib, "libfunctors.so"), join(folder, "libfunctors.so"));
    const told = async (...flags: string[]): Promise<string> =>
      (await backout(folder, "run", "p.dl", "-F", "facts", "-w", ...flags)).stderr;
    expect(await told()).toContain("the functor width has no implementation");
    expect(await told("-L", "facts")).toContain("there is no library facts/libfunctors.so");
    expect(await told("-L", "bad")).toContain("cannot load bad/libfunctors.so");
    expect(await told("-l", "functors")).toBe("");
  });
});
