import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { backout, folderWith } from "./backout.js";

const WIDE = ["--word-size", "64"];
const read = (folder: string, name: string): string => readFileSync(join(folder, name), "utf8");

/** In ascending order, and as Soufflé writes them. */
const ROWS = [
  ["-9223372036854775808", "18446744073709551615", "-1.7976931348623157e+308", "[-9007199254740993, 0.5]"],
  ["-1073741825", "9223372036854775808", "-0", "nil"],
  ["-1", "0", "4.9406564584124654e-324", "nil"],
  ["2147483648", "4294967296", "0.10000000000000001", "nil"],
  ["9007199254740993", "9007199254740993", "10000000000000000", "[1, 1e+17]"],
  ["9223372036854775807", "1", "inf", "nil"],
];
const TABLE = ROWS.map((row) => `${row.join("\t")}\n`).join("");
const DECLARATION = ".type P = [n: number, f: float]\n.decl r(n: number, u: unsigned, f: float, p: P)\n";

test("every digit survives fact files, JSON and SQLite, and rows are sorted by value", async () => {
  const folder = folderWith({
    "r.facts": TABLE.split("\n").reverse().join("\n"),
    "a.dl": `${DECLARATION}.input r .output r(IO=jsonfile, filename="r.json")`,
    "b.dl": `${DECLARATION}.input r(IO=jsonfile, filename="r.json") .output r(IO=sqlite, dbname="r.db")`,
    "c.dl": `${DECLARATION}.input r(IO=sqlite, dbname="r.db") .output r`,
  });
  for (const program of ["a.dl", "b.dl", "c.dl"])
    expect(await backout(folder, "run", program, ...WIDE)).toMatchObject({ code: 0, stderr: "" });
  expect(read(folder, "r.json")).toContain("[9007199254740993, 9007199254740993, 1e+16, [1, 1e+17]]");
  expect(read(folder, "r.csv")).toBe(TABLE);
});

const FLAGGED = {
  "p.dl": `.decl block(start: unsigned, size: unsigned) .input block
.decl high(end: unsigned) .output high
high(s + n) :- block(s, n), s + n > 0xffffffff00000000, RAM_DOMAIN_SIZE = 64.`,
  "facts/block.facts": "18446744069414584320\t0\n",
  "update.in": "insert block(18446744069414584321, 2)\ninsert block(18446744069414584321, 4)",
  "faults.in": "existing high(18446744069414584323)",
};

test("updates, faults, --json, explain and snapshots keep integers that a double cannot tell apart", async () => {
  const folder = folderWith(FLAGGED);
  expect(await backout(folder, "snapshot", "p.dl", "-F", "facts", "-o", "s", ...WIDE)).toMatchObject({ code: 0 });
  const problem = ["p.dl", "--snapshot", "s", "--update", "update.in"];
  const [answer, proof, narrow] = await Promise.all([
    backout(folder, "rollback", ...problem, "--faults", "faults.in", "--json", ...WIDE),
    backout(folder, "explain", ...problem, "high(18446744069414584325)", ...WIDE),
    backout(folder, "run", "p.dl", "-F", "facts"),
  ]);
  expect(JSON.parse(answer.stdout)).toMatchObject({ status: "minimum", cost: 1 });
  expect(answer.stdout).toContain('"values":[18446744069414584321,2]');
  expect(proof.stdout).toContain("18446744069414584321 + 4 > 18446744069414584320");
  expect(narrow).toMatchObject({ code: 2, stderr: expect.stringContaining("add --word-size 64") });
});

test.skipIf(process.platform !== "linux" || spawnSync("g++", ["--version"]).status !== 0)(
  "C and JavaScript functors take and give 64 bits (skipped without g++ on Linux)",
  async () => {
    const source = `#include <cstdint>
      #include <initializer_list>
      #include <string>
      struct Symbols {
        virtual ~Symbols();
        virtual void begin(), end(), weakContains();
        virtual int64_t encode(const std::string&);
        virtual const std::string& decode(int64_t);
      };
      struct Records {
        virtual ~Records();
        virtual void setNumLanes(size_t);
        virtual int64_t pack(const int64_t*, size_t);
        virtual int64_t pack(const std::initializer_list<int64_t>&);
        virtual const int64_t* unpack(int64_t, size_t);
      };
      extern "C" {
      uint64_t flip(uint64_t x) { return ~x; }
      double third(int64_t x, double y) { return (x + y) / 3; }
      int64_t note(Symbols* symbols, Records* records, int64_t pair, int64_t more) {
        const int64_t* old = records->unpack(pair, 2);
        return records->pack({old[0] + more, symbols->encode(symbols->decode(old[1]) + std::to_string(old[0]))});
      }
      }`;
    const folder = folderWith({
      "f.mjs": "export const twice = (x) => 2n * BigInt(x); export const kind = (x) => typeof x;",
      "p.dl": `.type P = [n: number, s: symbol]
        .functor flip(unsigned): unsigned .functor third(number, float): float .functor note(P, number): P stateful
        .functor twice(number): number .functor kind(number): symbol
        .decl r(u: unsigned, v: unsigned, f: float, p: P, n: number, small: symbol, large: symbol) .output r
        r(@flip(1), @flip(18446744073709551614), @third(-4294967296, 4294967297.0), @note([-9007199254740993, "was "], -4294967296),
          @twice(4503599627370497), @kind(9007199254740991), @kind(9007199254740992)).`,
    });
    execFileSync("g++", ["-shared", "-fPIC", "-x", "c++", "-", "-o", join(folder, "libfunctors.so")], {
      input: source,
    });
    const outcome = await backout(folder, "run", "p.dl", "-L", ".", "--functors", "f.mjs", ...WIDE);
    expect(outcome).toMatchObject({ code: 0, stderr: "" });
    expect(read(folder, "r.csv").trimEnd().split("\t")).toEqual([
      "18446744073709551614",
      "1",
      "0.33333333333333331",
      "[-9007203549708289, was -9007199254740993]",
      "9007199254740994",
      "number",
      "bigint",
    ]);
  },
);
