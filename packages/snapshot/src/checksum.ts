import { type CipherGCM, createCipheriv, randomBytes } from "node:crypto";

export const CHECKSUM_BYTES = 16;
const NONCE = new Uint8Array(12);

export function drawKey(): Uint8Array {
  return randomBytes(16);
}

/**
 * GMAC: the tag of AES-128-GCM when there is nothing to encrypt. It runs on the processor's carry-less multiplication,
 * four times as fast as any hash that Node 20 has. It tells accidents, and is no signature: the key is in the file.
 */
export class Checksum {
  private readonly cipher: CipherGCM;

  constructor(key: Uint8Array) {
    this.cipher = createCipheriv("aes-128-gcm", key, NONCE);
  }

  add(bytes: Uint8Array): this {
    this.cipher.setAAD(bytes);
    return this;
  }

  finish(): Buffer {
    this.cipher.final();
    return this.cipher.getAuthTag();
  }
}
