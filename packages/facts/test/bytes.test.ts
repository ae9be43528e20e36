import { areBytesEqual, copyBytes } from "@backout/store/memory";
import fc from "fast-check";
import { expect, test } from "vitest";
import { seeded } from "./fixture.js";

test("symbols are compared and copied exactly, also where their bytes are a double's zeros or NaNs", () => {
  const eight = fc.constantFrom("0000000000000000", "0000000000000080", "010000000000f07f", "6162636465666768");
  const hex = fc.array(eight, { minLength: 5, maxLength: 5 }).map((parts) => parts.join(""));
  const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const property = fc.property(hex, fc.nat(40), fc.nat(39), (text, length, flipped) => {
    const bytes = Buffer.from(text, "hex");
    const copy = Buffer.alloc(40, 1);
    copyBytes(viewOf(bytes), 0, viewOf(copy), 0, length);
    expect(copy).toEqual(Buffer.from(bytes).fill(1, length));
    copy[flipped] ^= 0x80;
    expect(areBytesEqual(viewOf(bytes), 0, viewOf(copy), 0, length)).toBe(flipped >= length);
  });
  fc.assert(property, seeded(2000));
});
