import { createCipheriv, createDecipheriv, createHmac, randomBytes, timingSafeEqual } from "node:crypto";
import { ConfigurationError } from "../errors.js";
import type { Encryption } from "../site/cipher.js";

// A token is the version, 8 bytes of time, the IV, the ciphertext, and an HMAC of all that.
const VERSION = 0x80;
const [IV_START, BODY_START, MAC_BYTES] = [9, 25, 32];
const ALGORITHM = "aes-128-cbc";

/** Frappe's encryption of Password fields. A key that is missing or wrong fails only what needs it. */
export class Fernet implements Encryption {
  constructor(
    private readonly secret: string | undefined,
    /** What messages call the key. */
    private readonly source: string,
    /** Stored tokens. If there are any, the key must fit one, or Frappe could not read what it encrypts. */
    private readonly samples: readonly string[],
  ) {}

  encrypt(text: string): string {
    if (this.samples.length > 0 && !this.samples.some((token) => this.verified(token))) {
      throw new ConfigurationError(
        `Cannot store a password: ${this.source} opens none of the site's, so it is not the site's encryption_key.`,
      );
    }
    const head = Buffer.concat([Buffer.of(VERSION), Buffer.alloc(8), randomBytes(16)]);
    head.writeBigUInt64BE(BigInt(Math.floor(Date.now() / 1000)), 1);
    const cipher = createCipheriv(ALGORITHM, this.key().subarray(16), head.subarray(IV_START));
    const signed = Buffer.concat([head, cipher.update(text, "utf8"), cipher.final()]);
    // Not "base64url", which leaves out the padding that Python needs.
    const token = Buffer.concat([signed, this.sign(signed)]).toString("base64");
    return token.replaceAll("+", "-").replaceAll("/", "_");
  }

  decrypt(token: string): string {
    const signed = this.verified(token);
    if (!signed) {
      throw new ConfigurationError(
        `Cannot decrypt a password: it is damaged, or was stored under another key than ${this.source}.`,
      );
    }
    const decipher = createDecipheriv(ALGORITHM, this.key().subarray(16), signed.subarray(IV_START, BODY_START));
    return Buffer.concat([decipher.update(signed.subarray(BODY_START)), decipher.final()]).toString();
  }

  /** The signed part of a token, if this key signed it. */
  private verified(token: string): Buffer | undefined {
    const bytes = Buffer.from(token, "base64url");
    const signed = bytes.subarray(0, -MAC_BYTES);
    const mac = this.sign(signed);
    const isWhole = signed[0] === VERSION && signed.length > BODY_START;
    return isWhole && timingSafeEqual(mac, bytes.subarray(-MAC_BYTES)) ? signed : undefined;
  }

  private sign(bytes: Buffer): Buffer {
    return createHmac("sha256", this.key().subarray(0, 16)).update(bytes).digest();
  }

  private key(): Buffer {
    if (!this.secret) {
      throw new ConfigurationError(
        "Passwords and API tokens need the Frappe site's encryption_key. Pass --site with a site_config.json that has it, or set FRAPPINO_ENCRYPTION_KEY.",
      );
    }
    const key = Buffer.from(this.secret, "base64url");
    if (key.length === 32) return key;
    throw new ConfigurationError(`${this.source} is no encryption_key of Frappe's, which is 32 bytes in base64.`);
  }
}
