import { writeSync } from "node:fs";
import { type Diagnostic, formatDiagnostic } from "@backout/datalog/model";
import { callback, ffi, type Pointer } from "./ffi.js";
import type { Library } from "./libraries.js";

/** The call that C is in. No error can be thrown through C, so one in a callback waits here until the call returns. */
export const running: { describe?: (error: unknown) => Diagnostic; error?: unknown } = {};

/** The command's exit code for bad input. */
const BAD_INPUT = 2;

/** For a call that can neither go on nor return. */
export function abandonCall(error: unknown): never {
  const diagnostic = running.describe?.(running.error ?? error) ?? { message: String(error) };
  writeSync(2, `${formatDiagnostic(diagnostic)}\n`);
  process.exit(BAD_INPUT);
}

const SET_TERMINATE = "_ZSt13set_terminatePFvvE";
let isWatching = false;

/** A C++ exception that leaves a functor ends the process. This has it name the call first, and not abort. */
export function watchExceptions(library: Library): void {
  if (isWatching || !library.has(SET_TERMINATE)) return;
  isWatching = true;
  const handler = callback("void", [], () => {
    if (running.describe !== undefined) abandonCall(`it threw ${exceptionName(library)}`);
    ffi().call(previous, ffi().proto("void", []));
  });
  const previous = library.function(SET_TERMINATE, "void *", ["void *"])(handler) as Pointer;
}

function exceptionName(library: Library): string {
  const [current, demangle] = ["__cxa_current_exception_type", "__cxa_demangle"];
  const type = library.has(current) && library.has(demangle) && library.function(current, "void *", [])();
  if (!type) return "a C++ exception";
  // A `type_info` is a pointer to its methods, and then its mangled name.
  const mangled: string = ffi().decode(type, ffi().sizeof("void *"), "const char *");
  const name = library.function(demangle, "const char *", ["const char *", "void *", "void *", "void *"]);
  return `the C++ exception ${name(mangled, null, null, null) ?? mangled}`;
}
