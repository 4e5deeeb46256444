import type { Document } from "../document/document.js";
import { drawNumber, hashName, nameFromParts, partsOf } from "../naming/series.js";
import { cstr } from "../utils/text.js";
import { writing } from "./ambient.js";

/**
 * The next number of the series `key`, padded with zeros. A rollback gives it back.
 * @example this.name = `PRJ-${await getseries("PRJ-", 3)}`; // PRJ-001
 */
export function getseries(key: string, digits: number): Promise<string> {
  return writing(({ db }) => drawNumber(db, key, digits));
}

/**
 * The next name of a series, or a random one for "hash". Parts of the series can name fields of `doc`.
 * @example this.name = await make_autoname("INV-.YYYY.-.####", this.doctype, this);
 */
export function make_autoname(series: string, doctype?: string | null, doc?: Document): Promise<string> {
  return writing(({ db, catalog }) => {
    if (series === "hash") return hashName();
    return nameFromParts(db, partsOf(db, cstr(series), doc), doctype ? catalog.get(doctype) : undefined);
  });
}
