import { skipTakenNames } from "../db/storage/counters.js";
import type { Database } from "../db/database.js";
import { loadColumns } from "../db/storage/rows.js";
import type { Document } from "../document/document.js";
import { stateOf } from "../document/state/state.js";
import { MandatoryError, NameError, PermissionError } from "../errors.js";
import { dispatch } from "../hooks/dispatch.js";
import type { Meta } from "../meta/meta.js";
import { isRestricted, levelAccess } from "../permissions/check.js";
import type { Runtime } from "../site/runtime.js";
import { printable } from "../utils/markup.js";
import { cstr, isBlank, show } from "../utils/text.js";
import { advanceSeries, hashName, nameFromParts, nextSerial, partsOf, reserveNames, seriesOf } from "./series.js";

/** A name as it is stored, or a NameError. An autoincrement name is a number. */
export function validateName(meta: Meta, given: unknown): string {
  const name = typeof given === "string" || Number.isFinite(given) ? String(given).trim() : "";
  if (!name) throw new NameError(`${show(given)} is no name for a ${meta.name}.`);
  if (meta.autoname === "autoincrement" && !meta.issingle) {
    if (!/^\d{1,15}$/.test(name)) throw new NameError(`A ${meta.name} is named by a whole number, not ${show(given)}.`);
    return Number(name) as unknown as string;
  }
  if (/[<>]/.test(name)) throw new NameError(`The name ${show(name)} must not contain < or >.`);
  if (/[\p{Cc}\u2028\u2029]/u.test(name))
    throw new NameError(
      `The name ${printable(show(name))} must not contain a line break, a tab or a control character.`,
    );
  if (name === meta.name && !meta.issingle) throw new NameError(`A ${meta.name} cannot be named "${meta.name}".`);
  meta.column("name").check(name, () => meta.name);
  return name;
}

/** Names a new document. Returns whether the name came from a counter or by chance, so that another would do. */
export async function assignName(runtime: Runtime, doc: Document, given?: unknown): Promise<boolean> {
  const { db, hooks } = runtime;
  const { meta } = doc;
  const isImported = doc.flags.in_import && !isBlank(doc.name);
  if (meta.issingle || isImported || !isBlank(given)) {
    const name = meta.issingle ? meta.name : (given ?? doc.name);
    if (name !== stateOf(doc).buriedName) doc.name = validateName(meta, name);
    // Frappe's own inserts do not pass over a number that is taken.
    if (isImported || (meta.is_foreign && !meta.issingle)) await advanceSeries(db, doc);
    else await reserveNames(runtime, meta, [doc.name]);
    return false;
  }

  if (meta.has_field("naming_series") && isRestricted(doc)) await refuseHiddenParts(runtime, doc);
  const naming = dispatch(hooks, doc, ["before_naming"]);
  if (naming) await naming; // Most rows have no such hook, and an order can have thousands.
  if (meta.autoname.toLowerCase() !== "prompt") doc.set("name", null);
  if (meta.autoname === "autoincrement") {
    doc.name = validateName(meta, await nextSerial(db, meta));
    return true;
  }
  if (doc.get("amended_from") && meta.amend_naming !== "Default Naming") {
    doc.name = validateName(meta, await amendedName(db, doc));
    return false;
  }

  const ruled = runtime.foreign && isBlank(doc.name) ? await runtime.foreign.nameByRule(doc) : undefined;
  if (ruled) {
    doc.name = validateName(meta, ruled);
    return false;
  }

  const transaction = db.scope?.transaction;
  const earlierDraw = transaction?.lastDraw;
  const named = dispatch(hooks, doc, ["autoname"]);
  if (named) await named;
  const byHook = !isBlank(doc.name);
  const isDrawn = byHook && transaction?.lastDraw !== earlierDraw && (await passTakenName(db, doc));
  doc.name = validateName(meta, byHook ? doc.name : await nameByRule(db, doc));
  return byHook ? isDrawn : /^naming_series:|#/i.test(meta.autoname) || !/^(field|format):/i.test(meta.autoname);
}

/** A series that the caller chose must not copy into the name what the caller may not read. */
async function refuseHiddenParts(runtime: Runtime, doc: Document): Promise<void> {
  const { meta } = doc;
  const [series, own] = [cstr(doc.get("naming_series")), meta.get_field("naming_series")];
  if (series === own?.default || cstr(own?.options).split("\n").includes(series)) return;
  const mayRead = await levelAccess(runtime, doc, "read");
  const hidden = series.split(/[.{}]/).find((piece) => !mayRead(meta.get_field(piece.trim())?.permlevel));
  if (hidden) throw new PermissionError(`The naming series names ${meta.name}.${hidden}, which you may not read.`);
}

/** The name that a rule of `autoname` gives. */
export async function nameByRule(db: Database, doc: Document, rule = doc.meta.autoname): Promise<unknown> {
  const { meta } = doc;
  if (/^field:/i.test(rule)) return required(doc, rule.slice(6).trim());
  if (/^prompt$/i.test(rule)) return required(doc, "name");
  if (/^naming_series:/i.test(rule)) {
    doc.set("naming_series", seriesOf(doc));
    return nameFromParts(db, partsOf(db, cstr(required(doc, "naming_series")), doc), meta);
  }
  return /^format:|#/i.test(rule) ? nameFromParts(db, partsOf(db, rule, doc), meta) : hashName();
}

function required(doc: Document, fieldname: string): unknown {
  const value = doc.get(fieldname);
  if (!isBlank(value)) return value;
  throw new MandatoryError(
    `${doc.doctype}: ${doc.meta.column(fieldname).describe()} is required to name the document.`,
  );
}

/** SO-0001 is amended by SO-0001-1, and that by SO-0001-2. */
async function amendedName(db: Database, doc: Document): Promise<string> {
  const { meta } = doc;
  const source = cstr(doc.get("amended_from"));
  const [stored] = await loadColumns(db, meta, [meta.column("amended_from")], [source]);
  const [, stem, count] = (stored?.amended_from && /^(.*)-(\d+)$/.exec(source)) || [];
  return stem === undefined ? `${source}-1` : `${stem}-${Number(count) + 1}`;
}

/** If `autoname` built the name around a number from `getseries` and it is taken, moves that series on. */
async function passTakenName(db: Database, doc: Document): Promise<boolean> {
  const { meta } = doc;
  const [draw, name] = [db.scope?.transaction.lastDraw, cstr(doc.name)];
  const at = draw ? name.lastIndexOf(draw.text) : -1;
  if (!draw || at < 0 || !meta.hasTable) return false;
  const [taken] = await loadColumns(db, meta, [meta.column("name")], [name]);
  if (taken) {
    const pattern = { meta, prefix: name.slice(0, at), digits: draw.digits, suffix: name.slice(at + draw.text.length) };
    doc.name = await skipTakenNames(db, draw, pattern);
  }
  return true;
}
