import type { DocOf, Known } from "../../document/doctype-types.js";
import { Document } from "../../document/document.js";
import { helpers } from "../../document/helpers/helpers.js";
import { loadDoc } from "../../document/reading/load.js";
import { getValue } from "../../document/reading/query.js";
import { newDoc } from "../../document/state/defaults.js";
import { buildDoc, rowsOf } from "../../document/state/values.js";
import type { AnyValue, Values } from "../../document/types.js";
import { ValidationError } from "../../errors.js";
import type { DocField } from "../../meta/definition.js";
import type { Runtime } from "../../site/runtime.js";
import { checkOptions, keywords, type Switch } from "../../utils/options.js";
import { cstr, isRecord, show } from "../../utils/text.js";
import { reading } from "../ambient.js";
import { utils } from "../utils.js";

/** How the documents or rows of one DocType become those of another. Its functions may be async. */
export interface TableMap {
  doctype: string;
  /** Source fields and the target fields that they go to, beside those of the same name. */
  field_map?: Readonly<Record<string, string>> | readonly (readonly string[])[];
  field_no_map?: readonly string[];
  /** What the source must meet, as in `{ docstatus: ["=", 1] }`. */
  validation?: Readonly<Record<string, readonly unknown[]>>;
  postprocess?(source: AnyValue, target: AnyValue, source_parent: AnyValue): unknown;
  /** Map only the rows that meet it. */
  condition?(row: AnyValue): unknown;
  /** Leave out the rows that meet it. */
  filter?(row: AnyValue): unknown;
  /** Map no rows if the target has some. */
  add_if_empty?: Switch;
  /** Remove the target's rows first. */
  reset_value?: Switch;
  /** Map no rows. */
  ignore?: Switch;
}

/** The later arguments of `get_mapped_doc`. */
export interface MapOptions<Source = AnyValue, Target = AnyValue> {
  /** The document to map into, or its values, or those as JSON. Default: a new one. */
  target_doc?: Document | Values | string | null;
  postprocess?: ((source: Source, target: Target) => unknown) | null;
  ignore_permissions?: Switch;
  ignore_child_tables?: Switch;
  /** Changes nothing: the source is always read afresh. */
  cached?: Switch;
}

type Maps = Readonly<Record<string, TableMap>>;
type TargetOf<From extends string, Given extends Maps> = DocOf<Given[From]["doctype"]>;

const ARGUMENTS = ["target_doc", "postprocess", "ignore_permissions", "ignore_child_tables", "cached"] as const;
const OF_ANY = ["doctype", "field_map", "field_no_map", "validation", "postprocess"];
const OF_ROWS = [...OF_ANY, "condition", "filter", "add_if_empty", "reset_value", "ignore"];

/**
 * An unsaved document made from a stored one: fields of the same name are copied, and Links to the source are set.
 * @example await get_mapped_doc("Quote", name, { Quote: { doctype: "Order" }, "Quote Line": { doctype: "Order Line" } });
 */
export function get_mapped_doc<From extends string, const Given extends Maps>(
  from_doctype: Known<From>,
  from_docname: string | number,
  table_maps: Given,
  target_doc?: MapOptions["target_doc"] | MapOptions<DocOf<From>, TargetOf<From, Given>>,
  postprocess?: MapOptions<DocOf<From>, TargetOf<From, Given>>["postprocess"] | MapOptions,
  options?: Switch | MapOptions,
): Promise<TargetOf<From, Given>>;
export function get_mapped_doc(from: string, name: unknown, maps: Maps, ...rest: unknown[]): Promise<Document> {
  return reading(async (runtime) => {
    // Values for the target have a `doctype`, and options do not.
    const takesValues = isRecord(rest[0]) && "doctype" in rest[0];
    const options = keywords<MapOptions>("get_mapped_doc", rest, ARGUMENTS, takesValues ? ["target_doc"] : []);
    const meta = runtime.catalog.get(from);
    const map = maps?.[meta.name];
    if (!map)
      throw new ValidationError(`get_mapped_doc needs a map for ${meta.name}, as in { "${meta.name}": { doctype } }.`);
    for (const [doctype, each] of Object.entries(maps)) {
      checkOptions(`The map for ${runtime.catalog.get(doctype).name}`, each, each === map ? OF_ANY : OF_ROWS);
      runtime.catalog.get(each.doctype);
    }

    const target = targetOf(runtime, map, options.target_doc);
    if (!options.ignore_permissions) await target.check_permission("create");
    const source = await loadDoc(runtime, meta, name);
    if (!options.ignore_permissions) await source.check_permission("read");

    await target.run_method("before_mapping", source, maps);
    await mapDoc(runtime, source, target, map);
    if (!options.ignore_child_tables) await mapTables(runtime, source, target, maps);
    await options.postprocess?.(source, target);
    await target.run_method("after_mapping", source);
    return target;
  });
}

function targetOf(runtime: Runtime, map: TableMap, given: MapOptions["target_doc"]): Document {
  if (given instanceof Document) return given;
  const meta = runtime.catalog.get(map.doctype);
  if (!given) return newDoc(runtime, meta);
  const values: unknown = utils.parse_json(given);
  // These values often come from a client, which must not choose the DocType.
  if (isRecord(values) && runtime.catalog.find(values.doctype ?? meta.name) === meta)
    return buildDoc(runtime, meta, values);
  throw new ValidationError(`The target of this mapping must be a ${meta.name}, not ${show(values)}.`);
}

async function mapTables(runtime: Runtime, source: Document, target: Document, maps: Maps): Promise<void> {
  const filled = new Set(target.meta.tables.filter((field) => rowsOf(target, field).length > 0));
  for (const field of source.meta.tables) {
    const twin = target.meta.get_field(field.fieldname);
    const isShared = twin !== null && twin.options === field.options && !twin.no_copy && !field.no_copy;
    const map = maps[cstr(field.options)] ?? (isShared ? { doctype: cstr(field.options) } : undefined);
    if (!map || map.ignore) continue;
    const into = tableFor(target, map.doctype, field);
    if (map.reset_value && filled.delete(into)) target.set(into.fieldname, []);
    if (map.add_if_empty && filled.has(into)) continue;
    for (const row of rowsOf(source, field)) {
      if ((map.condition && !(await map.condition(row))) || (await map.filter?.(row))) continue;
      const mapped = newDoc(runtime, target.meta.child(into));
      await mapDoc(runtime, row, mapped, map, source);
      target.append(into.fieldname, mapped);
    }
  }
}

/** The target's table for rows of a DocType. Of several, one named like the source's table comes first. */
function tableFor({ meta }: Document, doctype: string, from: DocField): DocField {
  const tables = meta.tables.filter((field) => field.options === doctype);
  const table = tables.find((field) => field.fieldname === from.fieldname) ?? tables[0];
  if (!table) throw new ValidationError(`${meta.name} has no table of ${doctype} to map ${from.fieldname} into.`);
  return table;
}

async function mapDoc(
  runtime: Runtime,
  source: Document,
  target: Document,
  map: TableMap,
  parent?: Document,
): Promise<void> {
  for (const [fieldname, [operator, value]] of Object.entries(map.validation ?? {}))
    helpers.validate_value.call(source, fieldname, cstr(operator), value);

  const copy = (from: string, to: string): boolean => {
    // A stored password is only its mask here.
    const value: unknown = source.meta.get_field(from)?.fieldtype === "Password" ? null : source.get(from);
    if (value !== null && value !== "") target.set(to, value);
    return value !== null && value !== "";
  };
  const fields = target.meta.ownColumns
    .map((column) => column.field)
    .filter(
      ({ fieldname, no_copy }) =>
        !no_copy && !source.meta.get_field(fieldname)?.no_copy && !map.field_no_map?.includes(fieldname),
    );
  for (const { fieldname, fieldtype, options } of fields) {
    if (source.meta.has_field(fieldname) && copy(fieldname, fieldname)) continue;
    const origin = fieldtype === "Link" && [source, parent].find((each) => each?.doctype === options);
    if (origin && !target.get(fieldname)) target.set(fieldname, origin.name);
  }
  const pairs = Array.isArray(map.field_map) ? map.field_map : Object.entries(map.field_map ?? {});
  for (const [from, to] of pairs) copy(from, to);

  for (const field of fields) await fetchField(runtime, target, field);
  await map.postprocess?.(source, target, parent ?? null);
}

/** Fills a read-only field from its Link, as a form would. A save fetches all the others. */
async function fetchField(runtime: Runtime, doc: Document, field: DocField): Promise<void> {
  const [linkName = "", fieldname = ""] = cstr(field.fetch_from).split(".");
  const link = doc.meta.get_field(linkName);
  const isWanted = field.fieldtype === "Read Only" || (field.read_only && !doc.get(field.fieldname));
  const meta =
    isWanted && link?.fieldtype === "Link" && doc.get(linkName) ? runtime.catalog.find(link.options) : undefined;
  const value = meta?.findColumn(fieldname) && (await getValue(runtime, meta, doc.get(linkName), fieldname, {}));
  if ((value ?? "") !== "") doc.set(field.fieldname, value);
}
