import { relative } from "node:path";
import { inTurn } from "../../db/schema/history/ledger.js";
import type { Document } from "../../document/document.js";
import { findDoc, loadDoc } from "../../document/reading/load.js";
import { isMask } from "../../document/state/passwords.js";
import { allRows, buildDoc, isSame, rowsOf } from "../../document/state/values.js";
import type { Values } from "../../document/types.js";
import { LinkValidationError, MigrationError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import type { Runtime } from "../../site/runtime.js";
import { readJsonFile } from "../../utils/json-file.js";
import { toList } from "../../utils/lists.js";
import { cint } from "../../utils/numbers.js";
import { cstr, isBlank, isRecord, messageOf, scrub, show, suggest } from "../../utils/text.js";
import { CUSTOMIZING, isCustomizing } from "../customizations.js";
import { fixtureFiles, MAX_FIXTURE_MEGABYTES } from "../discover.js";
import type { Report } from "./report.js";

/** Keys of Frappe's exports that hold no data of the document's own. */
const BOOKKEEPING = /^(_|(doctype|parent|parenttype|parentfield)$)/;

interface Fixture {
  /** Its file and position, for messages. */
  readonly place: string;
  readonly meta: Meta;
  readonly name: unknown;
  readonly values: Values;
}

/** Rolls back a save after which the document is as it was. */
class Unchanged extends Error {}

/** Inserts the documents of `fixtures/*.json` that are missing, and saves those that differ: all, or none. */
export async function loadFixtures(runtime: Runtime, report: Report): Promise<void> {
  const warnings = new Set<string>();
  const fixtures = inListedOrder(runtime, readFixtures(runtime, warnings), warnings);
  report.add({ warnings: [...warnings] });
  if (fixtures.length === 0) return;
  const changed = await inTurn(runtime.db, () => storeAll(runtime, fixtures));
  const counts = new Map<string, number>();
  for (const { meta } of changed) counts.set(meta.name, (counts.get(meta.name) ?? 0) + 1);
  for (const [doctype, count] of counts) report.note(`${doctype}: store ${count} of its fixtures`);
}

function readFixtures({ root, catalog }: Runtime, warnings: Set<string>): Fixture[] {
  const seen = new Map<string, string>();
  return fixtureFiles(root).flatMap((path) => {
    const file = relative(root, path);
    const records = toList(readJsonFile(path, MAX_FIXTURE_MEGABYTES, MigrationError));
    return records.flatMap((values, index): Fixture[] => {
      const skip = (problem: string): never[] => (warnings.add(`${file}: ${problem}`), []);
      if (!isRecord(values) || isBlank(values.doctype)) return skip('a fixture without "doctype" is left out.');
      if (CUSTOMIZING.has(cstr(values.doctype))) {
        const proper = `${scrub(cstr(values.doctype))}.json`;
        return isCustomizing(file) ? [] : skip(`a ${values.doctype} is read only from fixtures/${proper}.`);
      }
      const meta = catalog.find(values.doctype);
      if (!meta)
        return skip(`${show(values.doctype)} is not installed, and is left out.${catalog.suggest(values.doctype)}`);
      const name = meta.issingle ? meta.name : (values.name ?? values[meta.autoname.replace(/^field:\s*/, "")]);
      if (isBlank(name)) return skip('a fixture without "name" is left out: it could not be found again.');
      const [id, place] = [`${meta.name} ${show(name)}`, `${file}, record ${index + 1}`];
      if (seen.has(id)) throw new MigrationError(`${id} is a fixture twice: in ${seen.get(id)} and in ${place}.`);
      seen.set(id, place);
      return [{ place, meta, name, values: knownValues(meta, values, skip) }];
    });
  });
}

/** Without the keys that name no field. */
function knownValues(meta: Meta, values: Values, warn: (problem: string) => void): Values {
  const entries = Object.entries(values).flatMap(([key, value]) => {
    const table = meta.tables.find((field) => field.fieldname === key);
    const known = (row: unknown): unknown => (table && isRecord(row) ? knownValues(meta.child(table), row, warn) : row);
    if (meta.findColumn(key) || meta.has_field(key)) return [[key, Array.isArray(value) ? value.map(known) : value]];
    const fieldnames = meta.fields.map(({ fieldname }) => fieldname);
    if (!BOOKKEEPING.test(key) && !toList(value).every(isBlank))
      warn(`${meta.name} has no field ${show(key)}, so its value is left out.${suggest(key, fieldnames)}`);
    return [];
  });
  return Object.fromEntries(entries);
}

/** The DocTypes that `hooks.ts` lists come first, in its order. */
function inListedOrder({ apps }: Runtime, fixtures: Fixture[], warnings: Set<string>): Fixture[] {
  const listed = apps.flatMap(({ label, hooks }) =>
    toList(hooks.fixtures).map((each) => {
      const doctype = cstr(typeof each === "string" ? each : (each?.dt ?? each?.doctype));
      if (!CUSTOMIZING.has(doctype) && !fixtures.some(({ meta }) => meta.name === doctype))
        warnings.add(`${label}: fixtures lists ${show(doctype)}, of which fixtures/ holds no document.`);
      return doctype;
    }),
  );
  const rank = ({ meta }: Fixture): number => (listed.includes(meta.name) ? listed.indexOf(meta.name) : listed.length);
  return fixtures.sort((a, b) => rank(a) - rank(b));
}

/** One that links to a later one waits for it. Returns those that changed anything. */
async function storeAll(runtime: Runtime, fixtures: readonly Fixture[]): Promise<Fixture[]> {
  const changed: Fixture[] = [];
  for (let due = fixtures; due.length > 0;) {
    const waiting = new Map<Fixture, Error>();
    for (const fixture of due) {
      try {
        if (await runtime.db.transaction(() => store(runtime, fixture))) changed.push(fixture);
      } catch (cause) {
        if (cause instanceof Unchanged) continue;
        const error = new MigrationError(`${fixture.place}: ${messageOf(cause)} No fixture was stored.`, { cause });
        if (!(cause instanceof LinkValidationError)) throw error;
        waiting.set(fixture, error);
      }
    }
    if (waiting.size === due.length) throw waiting.values().next().value;
    // Turning round settles a long chain in one pass, whichever way it points.
    due = [...waiting.keys()].reverse();
  }
  return changed;
}

async function store(runtime: Runtime, { meta, name, values }: Fixture): Promise<boolean> {
  const doc = await findDoc(runtime, meta, name, "update");
  // A cancelled document goes the way it once went, so that its hooks leave things as they were.
  const isCancelled = cint(values.docstatus) === 2;
  if (!doc) {
    const fresh = buildDoc(runtime, meta, { ...values, name, ...(isCancelled && { docstatus: 1 }) });
    fresh.flags.in_import = true;
    await fresh.insert();
    if (isCancelled) await fresh.cancel();
    return true;
  }
  // A draft that has been submitted since cannot go back.
  const docstatus = Math.max(doc.docstatus, cint(values.docstatus));
  if (!(await assign(doc, values)) && docstatus === doc.docstatus) return false;
  const before = await loadDoc(runtime, meta, name);
  const hasPassword = [doc, ...allRows(doc)].some((each) =>
    each.meta.passwords.some((column) => each.get(column.name) && !isMask(each.get(column.name))),
  );
  doc.set("docstatus", docstatus);
  await doc.save();
  // The difference may lie in what the hooks compute, and would else be saved at every migrate.
  const fieldnames = [
    "docstatus",
    ...meta.ownColumns.map((column) => column.name),
    ...meta.tables.map((field) => field.fieldname),
  ];
  if (!hasPassword && fieldnames.every((fieldname) => isSame(doc, before, fieldname))) throw new Unchanged();
  return true;
}

/** Sets the given fields, and rows by their position. Returns whether any differed. */
async function assign(doc: Document, values: Values): Promise<boolean> {
  let differs = false;
  for (const column of doc.meta.ownColumns.filter(({ name }) => name in values)) {
    const [value, isPassword] = [values[column.name], doc.meta.passwords.includes(column)];
    if (isPassword && isMask(value)) continue;
    const stored = isPassword ? await doc.get_password(column.name, { raise_exception: false }) : doc.get(column.name);
    if (column.same(stored, value)) continue;
    doc.set(column.name, value);
    differs = true;
  }
  for (const field of doc.meta.tables.filter(({ fieldname }) => fieldname in values)) {
    const [given, rows] = [toList(values[field.fieldname]), rowsOf(doc, field)];
    for (const [index, row] of rows.slice(0, given.length).entries())
      differs = (await assign(row, given[index] as Values)) || differs;
    if (rows.length === given.length) continue;
    const added = given.slice(rows.length).map((row) => ({ ...row, name: undefined }));
    doc.set(field.fieldname, [...rows.slice(0, given.length), ...added]);
    differs = true;
  }
  return differs;
}
