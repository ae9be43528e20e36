/**
 * A stateful functor gets a `souffle::SymbolTable *` and a `souffle::RecordTable *`. Both classes have virtual methods
 * only, so an object is no more than a pointer to an array of functions, in the order of their declaration after two
 * destructors. Ours call back into the native tables.
 */
import { endianness } from "node:os";
import { InputError } from "@backout/datalog/model";
import { allocate, callback, ffi, type Pointer } from "./ffi.js";
import type { Library } from "./libraries.js";
import { abandonCall, running } from "./running-call.js";
import type { NativeTables, Word } from "./tables.js";

const POINTER = "void *";
const LLVM_STRING_DESTRUCTOR = "_ZNSt3__112basic_stringIcNS_11char_traitsIcEENS_9allocatorIcEEED1Ev";

/** The layouts here are those of GCC's C++ library, with 64-bit pointers. */
export function hasKnownLayout(library: Library): boolean {
  const isUsual = process.platform === "linux" && endianness() === "LE" && ffi().sizeof(POINTER) === 8;
  return isUsual && !library.has(LLVM_STRING_DESTRUCTOR);
}

const made = new Map<NativeTables, readonly [symbols: Pointer, records: Pointer]>();

export function tableObjects(tables: NativeTables): readonly [symbols: Pointer, records: Pointer] {
  const objects = made.get(tables) ?? [symbolTable(tables), recordTable(tables)];
  made.set(tables, objects);
  return objects;
}

function symbolTable(tables: NativeTables): Pointer {
  const { wordType } = tables;
  const strings = new Map<number, Pointer>();
  // A `std::string` is the address of its characters, their number, and a capacity in 16 bytes.
  const stringOf = (symbol: number): Pointer => {
    const length = BigInt(tables.bytesOf(symbol).length);
    const string = strings.get(symbol) ?? structure([tables.textOf(symbol), length, length, 0n]);
    strings.set(symbol, string);
    return string;
  };
  const intern = (string: Pointer): number => {
    const [characters, length] = spanAt(string);
    return tables.symbol(length === 0 ? new Uint8Array() : ffi().decode(characters, "uint8_t", length));
  };
  const encode = method(wordType, [POINTER], intern, () => 0);
  const decode = method(
    POINTER,
    [wordType],
    (word: Word) => stringOf(tables.fromWord(word)),
    () => stringOf(tables.symbol(new Uint8Array())),
  );
  const [begin, end, contains, findOrInsert] = ["begin", "end", "weakContains", "findOrInsert"].map((name) =>
    refused(`SymbolTable::${name}`),
  );
  return object([begin, end, contains, encode, decode, encode, decode, findOrInsert]);
}

function recordTable(tables: NativeTables): Pointer {
  const { wordType } = tables;
  const pack = (fields: Pointer, arity: number): number =>
    tables.record(
      arity === 0
        ? []
        : Array.from<Word, number>(ffi().decode(fields, wordType, arity), (word) => tables.fromWord(word)),
    );
  return object([
    callback("void", [], () => {}), // setNumLanes
    method(wordType, [POINTER, "size_t"], pack, () => 0),
    method(
      wordType,
      [POINTER],
      (list: Pointer) => pack(...spanAt(list)),
      () => 0,
    ),
    method(
      POINTER,
      [wordType, "size_t"],
      (record: Word, arity: number) => tables.arrayOf(tables.fromWord(record), arity),
      (_, arity) => allocate(8 * arity).address,
    ),
    refused("RecordTable::enumerate"),
  ]);
}

/** After an error, `standIn` lets the functor run to its end, where its result is dropped. */
function method<Operands extends unknown[]>(
  result: string,
  parameters: readonly string[],
  implementation: (...operands: Operands) => unknown,
  standIn: (...operands: Operands) => unknown,
): Pointer {
  const call = (_object: Pointer, ...operands: Operands): unknown => {
    try {
      return implementation(...operands);
    } catch (error) {
      running.error ??= error;
      return standIn(...operands);
    }
  };
  return callback(result, [POINTER, ...parameters], call as (...operands: unknown[]) => unknown);
}

/** What a table holds depends on the order of evaluation, and on every state that has been tried. */
function refused(name: string): Pointer {
  const message = `it calls ${name}, so its result depends on more than its arguments`;
  const mend = "Use only encode, decode, pack and unpack, or supply this functor in JavaScript with --functors.";
  return callback("void", [], () => abandonCall(new InputError({ message, mend })));
}

function object(methods: readonly Pointer[]): Pointer {
  const destructor = refused("a table's destructor");
  return structure([structure([destructor, destructor, ...methods])]);
}

function structure(fields: readonly bigint[]): Pointer {
  const { address, bytes } = allocate(8 * fields.length);
  for (const [at, field] of fields.entries()) bytes.writeBigUInt64LE(field, 8 * at);
  return address;
}

/** A `std::string` and a `std::initializer_list` both start with an address and a length. */
function spanAt(address: Pointer): [start: Pointer, length: number] {
  const { decode } = ffi();
  return [BigInt(decode.uint64(address)), Number(decode.uint64(address + 8n))];
}
