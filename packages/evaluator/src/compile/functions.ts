const MAX_CACHED = 20_000;
const compiled = new Map<string, unknown>();

/** Equal sources give the same function, which V8 then optimises once. */
export function compiledFunction<Made>(header: string, body: string): Made {
  const source = `"use strict"; return (${header} {\n${body}\n});`;
  let made = compiled.get(source);
  if (made === undefined) {
    if (compiled.size === MAX_CACHED) compiled.clear();
    made = new Function(source)();
    compiled.set(source, made);
  }
  return made as Made;
}
