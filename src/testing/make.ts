import { frappe } from "../api/frappe.js";
import { ADMINISTRATOR, GUEST, within } from "../context.js";
import { isRequired } from "../document/checks/validate.js";
import type { DocOf, Known, ValuesOf } from "../document/doctype-types.js";
import type { Document } from "../document/document.js";
import type { Values } from "../document/types.js";
import { ConfigurationError, ValidationError } from "../errors.js";
import type { DocField } from "../meta/definition.js";
import type { Meta } from "../meta/meta.js";
import { currentRuntime } from "../site/current.js";
import { isPlain } from "../utils/options.js";
import { cstr, isBlank, scrub, show } from "../utils/text.js";
import { ANY_DOCTYPE, freshDocType, freshValue, mustDiffer, namingFields } from "./fresh.js";

/** What a document that is being made takes over from the one that needs it. */
interface Occasion {
  /** The DocTypes that wait for it, outermost first. */
  readonly path: readonly Meta[];
  /** The targets so far, by DocType and fieldname: an order and its Customer get one `company`. */
  readonly targets: Map<string, unknown>;
  /** Its optional fields that need a value, since a required field fetches them. */
  readonly fetched?: readonly string[];
  /** For a row, the document and the table that it goes in. */
  readonly holder?: readonly [doc: Document, table: string];
}

/**
 * Inserts a valid document. What it requires and is not given is made up: values, a row, and the targets of Links.
 * @example const order = await make("Sales Order", { items: [{ qty: 3 }] });
 */
export function make<Name extends string>(
  doctype: Known<Name>,
  values?: NoInfer<ValuesOf<Name>>,
): Promise<DocOf<Name>> {
  return frappe.db.transaction(() => store(frappe.get_meta(doctype), values ?? {}, start())) as Promise<DocOf<Name>>;
}

/**
 * The values that `make` would insert. The targets of their Links are stored; the document is not.
 * @example const order = frappe.new_doc("Sales Order", await make_values("Sales Order"));
 */
export function make_values<Name extends string>(
  doctype: Known<Name>,
  values?: NoInfer<ValuesOf<Name>>,
): Promise<ValuesOf<Name>> {
  const work = (): Promise<Values> => Draft.complete(frappe.get_meta(doctype), values ?? {}, start());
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
  if (meta.istable && !given.parent) return storeRow(meta, given, occasion);
  const values = await Draft.complete(meta, given, occasion);
  if (meta.issingle) return (await frappe.get_single(meta.name)).update(values).save();
  const ignore_mandatory = occasion.path.includes(meta) || undefined;
  return frappe.new_doc(meta.name, values).insert({ set_name: values.name, ignore_mandatory });
}

/** A row is made inside a document that can hold it. It stands alone if no DocType has a table of its kind. */
async function storeRow(meta: Meta, given: Values, occasion: Occasion): Promise<Document> {
  for (const parent of currentRuntime().catalog.all) {
    const table = parent.tables.find(({ options }) => options === meta.name);
    if (table && !parent.is_virtual)
      return (await store(parent, { [table.fieldname]: [given] }, occasion)).get(table.fieldname)[0];
  }
  const place = { parent: ADMINISTRATOR, parenttype: ANY_DOCTYPE, parentfield: scrub(meta.name) };
  return store(meta, { ...given, ...place }, occasion);
}

/** The values of one document or row, on their way to being complete. */
class Draft {
  private readonly meta: Meta;
  private readonly fields: readonly DocField[];
  /** A circle of required Links ends at the second document of a DocType, which goes without them. */
  private readonly endsCircle: boolean;

  /** `doc` holds the defaults and fetched values too, and answers `mandatory_depends_on`. It is never stored. */
  private constructor(
    private readonly doc: Document,
    private readonly values: Values,
    private readonly occasion: Occasion,
  ) {
    this.meta = doc.meta;
    this.endsCircle = occasion.path.includes(doc.meta);
    // What is fetched comes last: by then a target may have brought it.
    const fields = doc.meta.ownColumns.map(({ field }) => field);
    this.fields = fields.toSorted((a, b) => Number(Boolean(a.fetch_from)) - Number(Boolean(b.fetch_from)));
  }

  /** The given values, with all else that the document needs. */
  static async complete(meta: Meta, given: Values, occasion: Occasion): Promise<Values> {
    checkValues(meta, given);
    const values = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
    const doc: Document = meta.issingle ? await frappe.get_single(meta.name) : frappe.new_doc(meta.name);
    for (const { name } of meta.columns) if (name in values) doc.set(name, values[name]);
    occasion.holder?.[0].append(occasion.holder[1], doc);

    const draft = new Draft(doc, values, occasion);
    for (const { field } of meta.links) await draft.adoptTarget(field);
    // One value can make another field required.
    for (let field = draft.lacking(); field; field = draft.lacking()) await draft.fill(field);
    if (/^prompt$/i.test(meta.autoname) && !meta.issingle)
      values.name ??= await freshValue(meta, meta.column("name").field);
    for (const table of meta.tables) await draft.fillTable(table);
    return values;
  }

  private lacking(): DocField | undefined {
    const isUnset = ({ fieldname }: DocField): boolean =>
      !(fieldname in this.values) && isBlank(this.doc.get(fieldname));
    return this.fields.find((field) => isUnset(field) && this.needs(field));
  }

  private needs(field: DocField): boolean {
    const wanted = [...namingFields(this.meta), ...(this.occasion.fetched ?? [])];
    return wanted.includes(field.fieldname) || isRequired(this.doc, field);
  }

  private put(fieldname: string, value: unknown): void {
    this.values[fieldname] = value;
    this.doc.set(fieldname, value);
  }

  private async fill(field: DocField): Promise<void> {
    const { meta, doc } = this;
    const { fieldname, fieldtype, options = "" } = field;
    if (!fieldtype.endsWith("Link")) return this.put(fieldname, await freshValue(meta, field));
    if (this.endsCircle) return this.put(fieldname, null);
    if (fieldtype === "Dynamic Link" && !doc.get(options))
      this.put(options, await freshDocType(meta, meta.column(options).field));
    this.put(fieldname, await this.newTarget(field));
    await this.fetchThrough(field);
  }

  private async fillTable(table: DocField): Promise<void> {
    const { fieldname } = table;
    const isLacking = !(fieldname in this.values) && this.doc.get(fieldname).length === 0 && !this.endsCircle;
    const rows: unknown = isLacking && this.needs(table) ? [{}] : this.values[fieldname];
    if (!Array.isArray(rows)) return;
    this.values[fieldname] = [];
    for (const row of rows) {
      // Rows share the targets of their document, and not each other's.
      const occasion = this.inner({ targets: new Map(this.occasion.targets), holder: [this.doc, fieldname] });
      this.values[fieldname].push(isPlain(row) ? await Draft.complete(this.meta.child(table), row, occasion) : row);
    }
  }

  /** Notes the target of a Link that has a value. A default, such as a unit, names one that a test's database lacks. */
  private async adoptTarget(link: DocField): Promise<void> {
    const [target, name] = [this.targetOf(link), this.doc.get(link.fieldname)];
    if (!target?.hasTable || !name) return;
    const isThere = link.fieldname in this.values || [ADMINISTRATOR, GUEST].includes(name) || target === this.meta;
    // No record can be named like its DocType, so such a default is of no use.
    if (!isThere && name === target.name) return this.fill(link);
    if (!isThere && !this.endsCircle && !(await frappe.db.exists(target.name, name)))
      await this.storeTarget(link, target, { name });
    this.occasion.targets.set(`${target.name}.${link.fieldname}`, name);
    await this.fetchThrough(link);
  }

  private async newTarget(link: DocField): Promise<unknown> {
    const doctype = this.doctypeOf(link);
    if (doctype === "DocType") return freshDocType(this.meta, link);
    const target = this.targetOf(link);
    if (!target)
      throw new ConfigurationError(
        `Cannot make a value for ${this.meta.name}.${link.fieldname}: ${show(doctype)} is not installed.`,
      );
    if (target.issingle) return target.name;

    // A given value would be overwritten by the fetch, unless the target has it too.
    const fetchers = this.fetchers(link).filter(([field]) => field.fieldname in this.values || this.needs(field));
    const given = fetchers.map(([field, source]) => [source, this.values[field.fieldname]]);
    const values = { ...valuesMeeting(link), ...Object.fromEntries(given) };
    const [{ targets }, key] = [this.occasion, `${target.name}.${link.fieldname}`];
    if (!targets.has(key) || mustDiffer(this.meta, link) || Object.keys(values).length > 0)
      targets.set(key, (await this.storeTarget(link, target, values)).name);
    return targets.get(key);
  }

  /** Each key of `values` gets a value, also if it has none yet. */
  private async storeTarget(link: DocField, target: Meta, values: Values): Promise<Document> {
    try {
      return await within({ user: ADMINISTRATOR }, () =>
        store(target, values, this.inner({ fetched: Object.keys(values) })),
      );
    } catch (error) {
      if (error instanceof Error)
        error.message += ` This ${target.name} was made for ${this.meta.name}.${link.fieldname}: give that a value instead.`;
      throw error;
    }
  }

  private async fetchThrough(link: DocField): Promise<void> {
    const [target, name] = [this.targetOf(link), this.doc.get(link.fieldname)];
    for (const [{ fieldname }, source] of this.fetchers(link)) {
      if (target?.hasTable && !(fieldname in this.values))
        this.doc.set(fieldname, (await frappe.db.get_value(target.name, name, source)) ?? this.doc.get(fieldname));
    }
  }

  /** The fields that fetch through a Link, each with the target's field that it reads. */
  private fetchers(link: DocField): [field: DocField, source: string][] {
    return this.fields.flatMap((field): [DocField, string][] => {
      const [through, source = ""] = cstr(field.fetch_from).split(".");
      return through === link.fieldname && this.targetOf(link)?.findColumn(source) ? [[field, source]] : [];
    });
  }

  private doctypeOf({ fieldtype, options = "" }: DocField): string {
    return fieldtype === "Link" ? options : cstr(this.doc.get(options));
  }

  private targetOf(link: DocField): Meta | undefined {
    return this.doctypeOf(link) === "DocType" ? undefined : currentRuntime().catalog.find(this.doctypeOf(link));
  }

  private inner(changes: Partial<Occasion>): Occasion {
    return { path: [...this.occasion.path, this.meta], targets: this.occasion.targets, ...changes };
  }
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
