import { readSync } from "node:fs";
import { type Diagnostic, InputError, type Position } from "@backout/datalog/model";
import { STANDARD_INPUT, whenReady } from "../descriptors.js";
import type { Source } from "./source.js";

const BLOCK_BYTES = 1 << 16;
const MEND = "Give one of them a file.";

/** Standard input can be read once, and then looks empty. */
let owner: string | undefined;
let firstInput: string | undefined;

/** Keeps standard input for `reader`, such as a flag. Any other reader is refused, then or later. */
export function reserveStandardInput(reader: string): void {
  refuseIfReserved(reader, undefined);
  owner = reader;
}

/** Notes that an `.input` directive reads it. As in Soufflé another may follow, and gets what is left: nothing. */
export function shareStandardInput({ declaration, position }: Source): Diagnostic | undefined {
  refuseIfReserved(`.input ${declaration.name}`, position);
  const earlier = firstInput;
  firstInput ??= declaration.name;
  if (earlier === undefined) return undefined;
  const message = `${declaration.name} gets no facts from standard input, which ${earlier} has read to its end`;
  return { position, message, mend: MEND };
}

function refuseIfReserved(reader: string, position: Position | undefined): void {
  if (owner === undefined) return;
  throw new InputError({ position, message: `${owner} and ${reader} would both read standard input`, mend: MEND });
}

export function readStandardInput(): Buffer {
  const blocks: Buffer[] = [];
  const block = Buffer.allocUnsafe(BLOCK_BYTES);
  for (;;) {
    const length = whenReady(() => readSync(STANDARD_INPUT, block));
    if (length === 0) return Buffer.concat(blocks);
    blocks.push(Buffer.from(block.subarray(0, length)));
  }
}
