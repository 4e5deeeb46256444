import { frappe } from "../api/frappe.js";
import { ADMINISTRATOR, within } from "../context.js";
import { isRequired } from "../document/checks/validate.js";
import type { DocOf, ValuesOf } from "../document/doctype-types.js";
import type { Document } from "../document/document.js";
import type { Values } from "../document/types.js";
import { ConfigurationError, ValidationError } from "../errors.js";
import type { DocField } from "../meta/definition.js";
import type { Meta } from "../meta/meta.js";
import { currentRuntime } from "../site/current.js";
import type { Runtime } from "../site/runtime.js";
import { entry } from "../utils/lists.js";
import { isPlain } from "../utils/options.js";
import { cstr, isBlank, scrub, show } from "../utils/text.js";
import { sampleOf } from "./samples.js";

/** What a document that is being made takes over from the one that needs it. */
interface Occasion {
  /** The DocTypes that wait for it, outermost first. */
  readonly path: readonly Meta[];
  /** The targets so far, by DocType and fieldname: an order and its Customer get one `company`. */
  readonly targets: Map<string, unknown>;
  /** Optional fields that need a value, since a required field fetches them. */
  readonly fetched?: readonly string[];
}

/** The DocType that a Link to "DocType" gets. Every site has it. */
const ANY_DOCTYPE = "User";

const serials = new WeakMap<Runtime, Map<string, number>>();

/** Starts the numbers in made-up values at 1 again. */
export function resetSerials(runtime: Runtime): void {
  serials.delete(runtime);
}

/**
 * Inserts a valid document. What it requires and is not given is made up: values, a row, and the targets of Links.
 * @example const order = await make("Sales Order", { items: [{ qty: 3 }] });
 */
export function make<Name extends string>(doctype: Name, values?: NoInfer<ValuesOf<Name>>): Promise<DocOf<Name>> {
  return frappe.db.transaction(() => store(frappe.get_meta(doctype), values ?? {}, start())) as Promise<DocOf<Name>>;
}

/**
 * The values that `make` would insert. The targets of their Links are stored; the document is not.
 * @example const order = frappe.new_doc("Sales Order", await make_values("Sales Order"));
 */
export function make_values<Name extends string>(
  doctype: Name,
  values?: NoInfer<ValuesOf<Name>>,
): Promise<ValuesOf<Name>> {
  const work = (): Promise<Values> => complete(frappe.get_meta(doctype), values ?? {}, start());
  return frappe.db.transaction(work) as Promise<ValuesOf<Name>>;
}

/** Refuses values that name no field: a test would go on without them. */
export function checkValues(meta: Meta, values: Values): void {
  if (!isPlain(values))
    throw new ValidationError(`The values of a ${meta.name} must be an object, not ${show(values)}.`);
  for (const key in values) if (!meta.has_field(key) && key !== "doctype") meta.column(key);
}

const start = (): Occasion => ({ path: [], targets: new Map() });

async function store(meta: Meta, given: Values, occasion: Occasion): Promise<Document> {
  if (meta.istable) return storeRow(meta, given, occasion);
  const values = await complete(meta, given, occasion);
  if (meta.issingle) return (await frappe.get_single(meta.name)).update(values).save();
  const ignore_mandatory = occasion.path.includes(meta) || undefined;
  return frappe.new_doc(meta.name, values).insert({ set_name: values.name, ignore_mandatory });
}

/** A row is made inside a document that can hold it. It stands alone if it is given its `parent`, or none can. */
async function storeRow(meta: Meta, given: Values, occasion: Occasion): Promise<Document> {
  for (const parent of given.parent ? [] : currentRuntime().catalog.all) {
    const table = parent.tables.find(({ options }) => options === meta.name);
    if (table && !parent.is_virtual)
      return (await store(parent, { [table.fieldname]: [given] }, occasion)).get(table.fieldname)[0];
  }
  const place = { parent: ADMINISTRATOR, parenttype: ANY_DOCTYPE, parentfield: scrub(meta.name) };
  return frappe.new_doc(meta.name, await complete(meta, { ...place, ...given }, occasion)).insert();
}

/** The given values, with all else that the document needs. */
async function complete(meta: Meta, given: Values, outer: Occasion, parent?: Document): Promise<Values> {
  checkValues(meta, given);
  const values = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  const occasion = { path: [...outer.path, meta], targets: outer.targets };
  // It shows the defaults, and answers `mandatory_depends_on`.
  const draft = meta.issingle ? await frappe.get_single(meta.name) : frappe.new_doc(meta.name);
  draft.update(values);
  parent?.append(cstr(parent.meta.tables.find(({ options }) => options === meta.name)?.fieldname), draft);
  const wanted = new Set([...namingFields(meta), ...(outer.fetched ?? [])]);
  const isNeeded = (field: DocField): boolean => wanted.has(field.fieldname) || isRequired(draft, field);
  const fields = meta.ownColumns.map(({ field }) => field);
  const put = (fieldname: string, value: unknown): unknown => draft.set(fieldname, (values[fieldname] = value));

  for (const { name, field } of meta.links) {
    if (values[name]) occasion.targets.set(`${field.options}.${name}`, values[name]);
    else if (name in values || !draft.get(name)) continue;
    // No record can be named like its DocType, so that default is of no use.
    else if (draft.get(name) === field.options && field.options !== "DocType")
      put(name, await linkValue(draft, field, occasion));
    else await makeDefaultTarget(field, draft.get(name), occasion);
  }
  const isLacking = (field: DocField): boolean =>
    !(field.fieldname in values) && isBlank(draft.get(field.fieldname)) && isNeeded(field);
  // One value can make another field required.
  for (let field; (field = fields.find(isLacking));) {
    if (field.fieldtype === "Dynamic Link" && !draft.get(cstr(field.options)))
      put(cstr(field.options), installedChoice(meta.get_field(cstr(field.options))));
    const through = `${field.fieldname}.`;
    const fetched = fields
      .filter((other) => other.fetch_from?.startsWith(through) && isNeeded(other))
      .map((other) => cstr(other.fetch_from).slice(through.length));
    // A circle of required Links ends at the second document of a DocType, which goes without them.
    if (!field.fieldtype.endsWith("Link")) put(field.fieldname, await freshValue(meta, field));
    else if (outer.path.includes(meta) && !wanted.has(field.fieldname)) put(field.fieldname, null);
    else put(field.fieldname, await linkValue(draft, field, { ...occasion, fetched }));
  }
  // A made-up value would stand in the way of one that is fetched only if the field is empty.
  for (const { fieldname, fetch_from } of fields)
    if (!(fieldname in given) && values[cstr(fetch_from).split(".")[0] ?? ""] && isFetched(draft, fetch_from, given))
      delete values[fieldname];
  if (/^prompt$/i.test(meta.autoname) && !meta.issingle)
    values.name ??= await freshValue(meta, meta.column("name").field);

  for (const table of meta.tables) {
    const isEmpty = !(table.fieldname in values) && draft.get(table.fieldname).length === 0;
    const rows: unknown = isEmpty && isNeeded(table) && !outer.path.includes(meta) ? [{}] : values[table.fieldname];
    if (!Array.isArray(rows)) continue;
    values[table.fieldname] = [];
    for (const row of rows) {
      // Rows share the targets of their document, and not each other's.
      const ofRow = { ...occasion, targets: new Map(occasion.targets) };
      values[table.fieldname].push(isPlain(row) ? await complete(meta.child(table), row, ofRow, draft) : row);
    }
  }
  return values;
}

/** Whether the Link of a `fetch_from` was made up, and so has a target that holds the value. */
function isFetched({ meta }: Document, fetch_from: string | undefined, given: Values): boolean {
  const link = meta.get_field(cstr(fetch_from).split(".")[0] ?? "");
  return link?.fieldtype === "Link" && link.options !== "DocType" && !(link.fieldname in given);
}

/** The fields that the naming rule reads. */
function namingFields({ autoname, issingle }: Meta): string[] {
  if (issingle) return [];
  if (/^naming_series:/i.test(autoname)) return ["naming_series"];
  return /^(field|format):|#/i.test(autoname) ? autoname.split(/[.:{}]/).map((part) => part.trim()) : [];
}

function mustDiffer(meta: Meta, { fieldname, unique, unique_ignore_case }: DocField): boolean {
  return Boolean(unique || unique_ignore_case || fieldname === "name" || namingFields(meta).includes(fieldname));
}

/** A sample that no stored document has in that field, where that matters. */
async function freshValue(meta: Meta, field: DocField): Promise<unknown> {
  const runtime = currentRuntime();
  const counts = entry(serials, runtime, () => new Map<string, number>());
  const key = `${meta.name}.${field.fieldname}`;
  const named = field.fieldname === "name" ? { ...field, fieldname: meta.name } : field;
  const isCounted = meta.column(field.fieldname).type.kind !== "number" || mustDiffer(meta, field);
  for (let last: unknown; ;) {
    counts.set(key, isCounted ? (counts.get(key) ?? 0) + 1 : 1);
    const value = sampleOf(named, counts.get(key) ?? 1, runtime.clock.now());
    if (value === last || !meta.hasTable || !mustDiffer(meta, field) || field.fieldtype === "Password") return value;
    if (!(await frappe.db.exists(meta.name, { [field.fieldname]: value }))) return value;
    last = value;
  }
}

async function freshDocType(meta: Meta, field: DocField): Promise<string> {
  if (!meta.hasTable || !mustDiffer(meta, field)) return ANY_DOCTYPE;
  const taken: unknown[] = await frappe.get_all(meta.name, { pluck: field.fieldname });
  const others = currentRuntime().catalog.all.map(({ name }) => name);
  return [ANY_DOCTYPE, ...others].find((name) => name !== meta.name && !taken.includes(name)) ?? ANY_DOCTYPE;
}

function installedChoice(field: DocField | null): string {
  const choices = field?.fieldtype === "Select" ? cstr(field.options).split("\n") : [];
  return choices.find((choice) => currentRuntime().catalog.find(choice)) ?? ANY_DOCTYPE;
}

async function linkValue(draft: Document, field: DocField, occasion: Occasion): Promise<unknown> {
  const doctype = field.fieldtype === "Link" ? cstr(field.options) : cstr(draft.get(cstr(field.options)));
  if (doctype === "DocType") return freshDocType(draft.meta, field);
  const target = currentRuntime().catalog.find(doctype);
  const place = `${draft.doctype}.${field.fieldname}`;
  if (!target) throw new ConfigurationError(`Cannot make a value for ${place}: ${show(doctype)} is not installed.`);
  if (target.issingle) return target.name;

  const key = `${doctype}.${field.fieldname}`;
  const isShared = !mustDiffer(draft.meta, field) && !field.filters && !occasion.fetched?.length;
  if (isShared && occasion.targets.has(key)) return occasion.targets.get(key);
  const { name } = await makeTarget(target, valuesMeeting(field), occasion).catch((error: unknown) => {
    if (error instanceof Error) error.message += ` This ${doctype} was made for ${place}: give that a value instead.`;
    throw error;
  });
  occasion.targets.set(key, name);
  return name;
}

/** A Link's default, such as a unit of measure, names a record that a test's empty database lacks. */
async function makeDefaultTarget({ options }: DocField, name: string, occasion: Occasion): Promise<void> {
  const target = currentRuntime().catalog.find(options);
  const isThere = options === "DocType" || (options === "User" && /^(Administrator|Guest)$/.test(name));
  if (isThere || !target?.hasTable || occasion.path.includes(target) || (await frappe.db.exists(target.name, name)))
    return;
  await makeTarget(target, { name }, occasion);
}

function makeTarget(meta: Meta, values: Values, occasion: Occasion): Promise<Document> {
  return within({ user: ADMINISTRATOR }, () => store(meta, values, occasion));
}

/** Values that meet the equalities among a Link's `filters`. */
function valuesMeeting({ filters }: DocField): Values {
  const parsed: unknown = typeof filters === "string" ? JSON.parse(filters) : (filters ?? {});
  const conditions: unknown[][] = Array.isArray(parsed)
    ? parsed.map((condition) => condition.slice(-3))
    : Object.entries(parsed as Values).map(([key, value]) => [key, ...(Array.isArray(value) ? value : ["=", value])]);
  return Object.fromEntries(
    conditions.flatMap(([key, operator, value]) => {
      if (operator === "in") return [[key, Array.isArray(value) ? value[0] : cstr(value).split(",")[0]]];
      return operator === "=" ? [[key, value]] : [];
    }),
  );
}
