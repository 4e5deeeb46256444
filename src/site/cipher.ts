import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from "node:crypto";
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ConfigurationError } from "../errors.js";

const ALGORITHM = "aes-256-gcm";
const [NONCE_BYTES, TAG_BYTES] = [12, 16];
const FORMAT = "v1:";

/** How a site keeps Password fields. */
export interface Encryption {
  encrypt(text: string): string;
  decrypt(stored: string): string;
}

/** Encrypts Password fields. The key comes from FRAPPINO_ENCRYPTION_KEY, else from a file that is made on first use. */
export class Cipher implements Encryption {
  private readonly secret = process.env.FRAPPINO_ENCRYPTION_KEY;
  private readonly file: string;
  private key?: Buffer;

  /** For an `ephemeral` database no file is made: nothing outlives the process. */
  constructor(
    root: string,
    private readonly ephemeral: boolean,
  ) {
    this.file = join(root, ".frappino", "encryption.key");
  }

  encrypt(text: string): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(ALGORITHM, this.loadKey(true), nonce);
    const body = Buffer.concat([cipher.update(text, "utf8"), cipher.final()]);
    return FORMAT + Buffer.concat([nonce, cipher.getAuthTag(), body]).toString("base64");
  }

  decrypt(stored: string): string {
    const key = this.loadKey(false);
    try {
      const bytes = Buffer.from(stored.slice(FORMAT.length), "base64");
      const decipher = createDecipheriv(ALGORITHM, key, bytes.subarray(0, NONCE_BYTES), { authTagLength: TAG_BYTES });
      decipher.setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
      return Buffer.concat([decipher.update(bytes.subarray(NONCE_BYTES + TAG_BYTES)), decipher.final()]).toString();
    } catch {
      const source = this.secret ? "FRAPPINO_ENCRYPTION_KEY" : this.file;
      throw new ConfigurationError(
        `Cannot decrypt a password: it is damaged, or was stored under another key than the one in ${source}.`,
      );
    }
  }

  private loadKey(mayCreate: boolean): Buffer {
    return (this.key ??= Buffer.from(
      hkdfSync("sha256", this.secret || this.readSecret(mayCreate), "", "frappino password", 32),
    ));
  }

  private readSecret(mayCreate: boolean): string {
    const fresh = randomBytes(32).toString("base64");
    if (this.ephemeral) return fresh;
    if (!existsSync(this.file) && mayCreate) this.createFile(fresh);
    const secret = existsSync(this.file) ? readFileSync(this.file, "utf8").trim() : "";
    if (secret) return secret;
    throw new ConfigurationError(`There is no encryption key. Set FRAPPINO_ENCRYPTION_KEY, or put ${this.file} back.`);
  }

  private createFile(secret: string): void {
    const draft = `${this.file}.${process.pid}`;
    try {
      mkdirSync(dirname(this.file), { recursive: true });
      writeFileSync(join(dirname(this.file), ".gitignore"), "*\n");
      writeFileSync(draft, `${secret}\n`, { mode: 0o600, flush: true });
      // A link fails if the file exists, so processes that start together agree on one key.
      linkSync(draft, this.file);
    } catch (cause) {
      if (!existsSync(this.file))
        throw new ConfigurationError(`Cannot write ${this.file}. Set FRAPPINO_ENCRYPTION_KEY instead.`, { cause });
    } finally {
      if (existsSync(draft)) rmSync(draft);
    }
  }
}
