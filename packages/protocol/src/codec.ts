import { Packr } from "msgpackr";
import { Flaw, type Shape } from "./shape.js";

/** Raised whenever the meaning of a message's field changes. */
export const PROTOCOL_VERSION = 1;

/** What one buffer of the encoder holds. */
export const MOST_MESSAGE_BYTES = 2 ** 31 - 2 ** 21;

/** The bytes are not the message that was expected. */
export class ProtocolError extends Error {
  override readonly name = "ProtocolError";
}

/** A kind of message: its name on the wire, and the type of its body. */
export interface Message<Body> {
  /** Gives bytes in a buffer of their own, which may be transferred to another thread. */
  encode(body: Body): Uint8Array;
  decode(bytes: Uint8Array): Body;
}

const packr = new Packr({ moreTypes: true, useRecords: false, variableMapSize: true });
const LEAST_KEPT_BYTES = 1 << 24;

/**
 * On the wire a message is the msgpack array `[version, name, body]`. Typed arrays stay typed arrays. `shape` checks a body
 * that arrives.
 */
export function message<Body>(name: string, shape: Shape<Body> = (body) => body as Body): Message<Body> {
  return {
    encode(body) {
      const packed = pack(name, body);
      if (packed.length > MOST_MESSAGE_BYTES) throw oversized(name, packed.length);
      const bytes = new Uint8Array(packed);
      // The encoder would keep the largest buffer that it has ever needed.
      if (bytes.length > LEAST_KEPT_BYTES) packr.useBuffer(Buffer.allocUnsafeSlow(1 << 13));
      return bytes;
    },
    decode(bytes) {
      if (bytes.length > MOST_MESSAGE_BYTES) throw oversized(name, bytes.length);
      const [version, found, body] = unpackEnvelope(bytes, name);
      if (version !== PROTOCOL_VERSION) {
        const mend = Number(version) > PROTOCOL_VERSION ? ": upgrade backout on the side that reads it" : "";
        throw new ProtocolError(
          `the message has protocol version ${version}, and this release reads ${PROTOCOL_VERSION}${mend}`,
        );
      }
      if (found !== name) throw new ProtocolError(`expected a "${name}" message, but got "${found}"`);
      try {
        return shape(body);
      } catch (error) {
        if (!(error instanceof Flaw)) throw error;
        throw new ProtocolError(
          `the "${name}" message is damaged: ${error.path.replace(/^\./, "") || "its body"} ${error.message}`,
        );
      }
    },
  };
}

/** The name in a message's envelope, without reading its body. Undefined for other bytes. */
export function nameOf(bytes: Uint8Array): string | undefined {
  const [array, version, text] = bytes;
  if (array !== 0x93 || version >= 0x80 || (text & 0xe0) !== 0xa0) return undefined;
  return Buffer.from(bytes.subarray(3, 3 + (text & 0x1f))).toString();
}

export function oversized(name: string | undefined, bytes: number, most: number = MOST_MESSAGE_BYTES): ProtocolError {
  const [size, limit] = [bytes, most].map((count) => count.toLocaleString("en-US"));
  return new ProtocolError(
    `${name ? `the "${name}"` : "a"} message has ${size} bytes, and at most ${limit} are allowed`,
  );
}

function pack(name: string, body: unknown): Uint8Array {
  try {
    return packr.pack([PROTOCOL_VERSION, name, body]);
  } catch (cause) {
    throw new ProtocolError(`cannot encode the "${name}" message: ${(cause as Error).message}`, { cause });
  }
}

function unpackEnvelope(bytes: Uint8Array, name: string): unknown[] {
  let envelope: unknown;
  try {
    envelope = packr.unpack(bytes);
  } catch (cause) {
    throw new ProtocolError(`expected a "${name}" message, but the bytes are not msgpack, or are cut short`, { cause });
  }
  if (Array.isArray(envelope) && envelope.length === 3) return envelope;
  throw new ProtocolError(`expected a "${name}" message, but got some other msgpack value`);
}
