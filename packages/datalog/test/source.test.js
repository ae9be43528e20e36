import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { parseProgram, readProgram } from "../dist/index.js";
import { decodeText } from "../dist/model.js";
import { diagnosticsOf, outputsOf } from "./programs.js";

const START = process.cwd();
let folder;
beforeEach(() => {
  folder = realpathSync(mkdtempSync(join(tmpdir(), "backout-datalog-")));
});
afterEach(() => {
  vi.unstubAllEnvs();
  process.chdir(START);
  rmSync(folder, { recursive: true });
});

function write(name, content) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

describe("encodings", () => {
  const CLEAN = '.decl s(x: symbol)\n.output s\ns(x) :-\n  x = "é€".\n';
  it.each([
    ["a byte-order mark", `\uFEFF${CLEAN}`],
    ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
    ["no final newline", CLEAN.trimEnd()],
    ["UTF-16LE", Buffer.from(`\uFEFF${CLEAN}`, "utf16le")],
    ["UTF-16BE", Buffer.from(`\uFEFF${CLEAN}`, "utf16le").swap16()],
  ])("a file with %s reads as the clean one", (_, content) => {
    const clean = readProgram(write("p.dl", CLEAN));
    expect(readProgram(write("p.dl", content))).toEqual(clean);
  });

  it("places bytes that are not UTF-8, and reads them once the code page is named", () => {
    const path = write("p.dl", Buffer.from(CLEAN.replace("€", "\x80"), "latin1"));
    expect(diagnosticsOf(() => readProgram(path))).toMatchObject([{ position: { file: path, line: 4, column: 8 } }]);
    expect(outputsOf(readProgram(path, { encoding: "windows-1252" }).program)).toBe("é€");
  });

  it("reads UTF-16 without a mark only where it is named, and nothing else as UTF-16", () => {
    const messageOf = (bytes, encoding) => diagnosticsOf(() => decodeText(bytes, "f", encoding))[0].message;
    for (const text of [CLEAN, "Ж\n"]) {
      const wide = Buffer.from(text, "utf16le");
      expect(decodeText(wide, "f", "utf-16le")).toBe(text);
      for (const bytes of [wide, Buffer.from(wide).swap16()]) expect(messageOf(bytes)).toMatch(/^f .*UTF-16/);
    }
    expect(messageOf(Buffer.from("abc\n"), "utf-16le")).toMatch(/f is not in UTF-16LE/);
    expect(messageOf(Buffer.of(0xff, 0xfe, 0, 0, 97, 0, 0, 0))).toMatch(/UTF-32/);
    expect(decodeText(Buffer.from("a\0\n"), "f", "utf-8")).toBe("a\0\n");
  });

  it("refuses a character that is cut off, and an unknown code page", () => {
    expect(diagnosticsOf(() => decodeText(Uint8Array.of(97, 10, 0xc3), "f"))[0].position).toEqual({
      file: "f",
      line: 2,
      column: 1,
    });
    expect(diagnosticsOf(() => decodeText(Uint8Array.of(97), "f", "klingon"))[0].message).toMatch(/klingon/);
  });

  it("names a file that is missing", () => {
    expect(diagnosticsOf(() => readProgram(join(folder, "no.dl")))[0].message).toMatch(/no\.dl: there is no such file/);
  });
});

describe("without a preprocessor", () => {
  beforeEach(() => vi.stubEnv("PATH", folder));

  it(".include looks beside the file and in the include folders, and .once reads a file once", () => {
    write("lib/decl.dl", ".once\n.decl n(x: number)\n.output n");
    write("sub/one.dl", '.include "decl.dl"\n.include "two.dl"\nn(1).');
    write("sub/two.dl", "\nn(__LINE__).");
    const path = write("p.dl", '.include "decl.dl"\n.include "sub/one.dl"');
    expect(outputsOf(readProgram(path, { includeDirs: [join(folder, "lib")] }).program)).toBe("1 2");
  });

  it("an error in an included file names and quotes that file", () => {
    const file = write("bad.dl", "\n  n(1).");
    const diagnostics = diagnosticsOf(() => readProgram(write("p.dl", '.include "bad.dl"')));
    expect(diagnostics).toMatchObject([{ position: { file, line: 2, column: 3 }, sourceLine: "  n(1)." }]);
  });

  it("a file that includes itself meets a limit", () => {
    expect(() => readProgram(write("p.dl", '.include "p.dl"'))).toThrow(/levels of .include/);
  });

  it("a # in a comment or a string, and an unused macro, need none", () => {
    const { program } = parseProgram('/*\n#define X\n*/ .decl s(x: symbol) .output s s("#").', { macros: "DEBUG" });
    expect(outputsOf(program)).toBe("#");
  });

  it("a directive says what to install", () => {
    const [{ position, mend }] = diagnosticsOf(() => parseProgram("\n#define X 1"));
    expect([position.line, mend]).toEqual([2, expect.stringMatching(/Install mcpp or cpp/)]);
  });
});

for (const command of ["mcpp", "cpp"]) {
  const installed = spawnSync("sh", ["-c", `command -v ${command}`], { encoding: "utf8" }).stdout?.trim();
  describe.skipIf(!installed)(`with ${command}${installed ? "" : " (skipped: it is not installed)"}`, () => {
    beforeEach(() => {
      symlinkSync(installed, join(folder, command));
      vi.stubEnv("PATH", folder);
    });

    it("expands macros from the source, from included files and from the options", () => {
      write("lib/twice.h", "#define TWICE(x) (2 * (x))\n");
      write("near.dl", ".decl n(x: number)\n.output n\n");
      const path = write(
        "p.dl",
        '#include "twice.h"\n#include "near.dl"\n#ifdef ON\nn(TWICE(N)).\n#else\nn(0).\n#endif\nn(linux) :- linux = 1.',
      );
      const { program } = readProgram(path, { includeDirs: [join(folder, "lib")], macros: "ON N=21" });
      expect(outputsOf(program)).toBe("1 42");
    });

    it("expands a macro of the options in source without directives", () => {
      expect(outputsOf(parseProgram(".decl n(x: number) .output n n(N).", { macros: ["N=3"] }).program)).toBe("3");
    });

    // The expected values of the next tests are those of Soufflé 2.5, where it runs the program.
    const SYMBOLS = ".decl s(x: symbol) .output s\n";

    it.each([
      ['#include "x.dl"', ["rules", ".", "one", "two"]],
      ['.include "x.dl"', ["rules", ".", "one", "two"]],
      ["#include <x.dl>", [".", "one", "two"]],
    ])("seeks the file of %s in %j", (line, places) => {
      process.chdir(folder);
      for (const place of ["rules", ".", "one", "two"]) write(`${place}/x.dl`, `s("${place}").\n`);
      write("rules/p.dl", SYMBOLS + line);
      for (const place of places) {
        const { program } = readProgram("rules/p.dl", { includeDirs: ["one", "two"] });
        expect([outputsOf(program), realpathSync(program.rules[0].position.file)]).toEqual([
          place,
          join(folder, place, "x.dl"),
        ]);
        rmSync(`${place}/x.dl`);
      }
    });

    it.each(["#include", ".include"])(
      "%s looks beside the file that a link names, and last beside the link",
      (word) => {
        for (const file of ["rules/x.dl", "links/x.dl", "links/y.dl"]) write(file, `s("${file}").\n`);
        symlinkSync(write("rules/p.dl", `${SYMBOLS}${word} "x.dl"\n${word} "y.dl"`), join(folder, "links/p.dl"));
        expect(outputsOf(readProgram(join(folder, "links/p.dl")).program)).toBe("links/y.dl rules/x.dl");
      },
    );

    it.each(["", "#define A", '#include "empty.dl"'])("__FILE__ is the real path, after %j", (line) => {
      write("dé jà/empty.dl", "\n");
      const real = write("dé jà/p.dl", `${SYMBOLS}${line}\ns(cat(__FILE__, to_string(__LINE__))).`);
      symlinkSync(real, join(folder, "link.dl"));
      const { program } = readProgram(join(folder, "link.dl"));
      expect([outputsOf(program), program.rules[0].position.file]).toEqual([`${real}3`, join(folder, "link.dl")]);
    });

    it.each([
      [String.raw`X=\"a\"`, "a"],
      [`X='"a"'`, "a"],
      [String.raw`X=\"a\\\"b\"`, 'a"b'],
      [String.raw`Y=\"a\" "X=Y"`, "a"],
      [String.raw`X=\"a b\" Y`, "a b"],
      ['X=to_string(Y+1) Y="4"', "5"],
      ["X=to_string(RAM_DOMAIN_SIZE) RAM_DOMAIN_SIZE=64", "32"],
    ])("takes a level of quoting off the macros %s", (macros, value) => {
      const { program, warnings } = parseProgram(`${SYMBOLS}s(X).`, { macros });
      expect([outputsOf(program), warnings]).toEqual([value, []]);
    });

    it("defines no macro that Soufflé does not", () => {
      expect(parseProgram(`${SYMBOLS}#ifdef __SOUFFLE__\ns("a").\n#endif`).program.rules).toEqual([]);
    });

    it("drops plain quotes, also where the program would be right with them", () => {
      expect(outputsOf(parseProgram(`${SYMBOLS}s(to_string(1)) :- X = 1.`, { macros: 'X="1"' }).program)).toBe("1");
      expect(() => parseProgram(`${SYMBOLS}s(X).`, { macros: 'X="a"' })).toThrow(/\ba\b/);
    });

    it.each(["-DX=1", "X = 1", 'X=\\"a'])("refuses the macros %s", (macros) => {
      expect(() => parseProgram(SYMBOLS, { macros })).toThrow(/defines no macro|no closing quote/);
    });

    it("maps errors back to file, line and column", () => {
      const file = write("inner.dl", "#define ONE 1\n\n\nn(ONE)   :-  /* a */   m(1).\n");
      const path = write("p.dl", '.decl n(x: number)\n#include "inner.dl"\n/* a\nb */\nn(1) :-\n     k(1).');
      expect(diagnosticsOf(() => readProgram(path))).toMatchObject([
        { position: { file, line: 4, column: 24 }, sourceLine: "n(ONE)   :-  /* a */   m(1)." },
        { position: { file: path, line: 6, column: 6 } },
      ]);
    });

    it("finds a file that an included file includes", () => {
      const file = write("a/inner.dl", "\n m(1).\n");
      const outer = write("a/outer.dl", '#include "inner.dl"\n  k(1).\n');
      const positions = diagnosticsOf(() => readProgram(write("p.dl", '#include "a/outer.dl"'))).map(
        ({ position }) => position,
      );
      expect(positions).toEqual([
        { file, line: 2, column: 2 },
        { file: outer, line: 2, column: 3 },
      ]);
    });

    it("keeps a clause's text as written, unless a macro made part of it", () => {
      const { rules } = parseProgram("#define ONE 1\n.decl n(x: number)\nn(2)  :- // why\n   n(1).\nn(ONE).").program;
      expect(rules.map(({ text }) => text)).toEqual([
        "n(2)  :- // why\n   n(1).",
        expect.stringMatching(/^n\( ?1 ?\)\.$/),
      ]);
    });

    it("reads an included file in the named code page", () => {
      write("inner.dl", Buffer.from('s("café").\n', "latin1"));
      const path = write("p.dl", '.decl s(x: symbol) .output s\n#include "inner.dl"');
      expect(outputsOf(readProgram(path, { encoding: "latin1" }).program)).toBe("café");
    });

    it("places the preprocessor's own errors", () => {
      const path = write("p.dl", '\n#include "absent.dl"');
      expect(diagnosticsOf(() => readProgram(path))).toMatchObject([
        { position: { file: path, line: 2 }, message: /absent.dl/ },
      ]);
    });
  });
}
