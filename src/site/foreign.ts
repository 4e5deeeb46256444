import type { DefinitionSource, LoadedApp } from "../app/load.js";
import type { Document } from "../document/document.js";
import type { Reference } from "../document/rename/references.js";
import type { LinkCounts, Move } from "../document/rename/rewrite.js";
import type { Meta } from "../meta/meta.js";
import type { Tokens } from "../permissions/tokens.js";
import type { Encryption } from "./cipher.js";
import type { Runtime } from "./runtime.js";

/** Another program's database, as a part found it before the app is loaded. */
export interface Adoption extends DefinitionSource {
  /** The zone of its stored times. */
  readonly timeZone: string;
  /** Complete once the site has joined. */
  readonly warnings: readonly string[];
  join(runtime: Runtime, app: LoadedApp): Promise<ForeignSite>;
}

/** What the model does differently on a database that another program goes on using. */
export interface ForeignSite {
  readonly cipher: Encryption;
  readonly tokens: Tokens;
  /** Refuses a DocType whose documents only that program can write correctly. */
  checkWritable(meta: Meta): void;
  /** The name that its own rules give a new document, ahead of `autoname`. */
  nameByRule(doc: Document): Promise<string | undefined>;
  /** The places that hold a DocType's names and that no field describes. */
  referencesTo(meta: Meta): Reference[];
  afterRename(meta: Meta, moves: readonly Move[], merge: boolean, links: LinkCounts): Promise<void>;
  afterDelete(doc: Document, forGood: boolean): Promise<void>;
  /** Its `tab*` tables that hold no documents. */
  otherTables(): Promise<string[]>;
  /** The code that it would run in a rename, and frappino does not: a phrase each. */
  renameHooks(meta: Meta): Promise<string[]>;
  close(): void;
}
