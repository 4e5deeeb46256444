import { frappe } from "../api/frappe.js";
import type { DocField } from "../meta/definition.js";
import type { Meta } from "../meta/meta.js";
import { currentRuntime } from "../site/current.js";
import type { Runtime } from "../site/runtime.js";
import { entry } from "../utils/lists.js";
import { sampleOf } from "./samples.js";

// Values that no stored document has, for the fields in which documents must differ.

/** What a field that names a DocType gets. Every site has it. */
export const ANY_DOCTYPE = "User";

const serials = new WeakMap<Runtime, Map<string, number>>();

/** Starts the numbers in made-up values at 1 again. */
export function resetSerials(runtime: Runtime): void {
  serials.delete(runtime);
}

/** The words of the naming rule, among which are the fields that it reads. */
export function namingFields({ autoname, issingle }: Meta): string[] {
  const readsFields = !issingle && /^(field|format|naming_series):|#/i.test(autoname);
  return readsFields ? autoname.split(/[.:{}]/).map((word) => word.trim()) : [];
}

export function mustDiffer(meta: Meta, { fieldname, unique, unique_ignore_case }: DocField): boolean {
  const isNaming = fieldname === "name" || namingFields(meta).includes(fieldname);
  return meta.hasTable && Boolean(unique || unique_ignore_case || isNaming);
}

/** The field's next sample. A number is 1, unless it must differ. */
export async function freshValue(meta: Meta, field: DocField): Promise<unknown> {
  const runtime = currentRuntime();
  const { fieldname } = field;
  const differs = mustDiffer(meta, field);
  if (!differs && meta.column(fieldname).type.kind === "number") return sampleOf(field, 1, runtime.clock.now());

  const [counts, key] = [entry(serials, runtime, () => new Map<string, number>()), `${meta.name}.${fieldname}`];
  const named = fieldname === "name" ? { ...field, fieldname: meta.name } : field;
  const now = runtime.clock.now();
  for (let last: unknown; ;) {
    const serial = (counts.get(key) ?? 0) + 1;
    counts.set(key, serial);
    const value = sampleOf(named, serial, now);
    // A date or a choice is the same for every serial.
    if (!differs || value === last || !(await frappe.db.exists(meta.name, { [fieldname]: value }))) return value;
    last = value;
  }
}

/** A value for a field that names a DocType: one of its choices, if it has any. */
export async function freshDocType(meta: Meta, field: DocField): Promise<string> {
  const { catalog } = currentRuntime();
  const taken: unknown[] = mustDiffer(meta, field) ? await frappe.get_all(meta.name, { pluck: field.fieldname }) : [];
  const choices = field.fieldtype === "Select" ? field.options?.split("\n") : undefined;
  const candidates = choices ?? [ANY_DOCTYPE, ...catalog.all.map(({ name }) => name)];
  return candidates.find((name) => catalog.find(name) && !taken.includes(name)) ?? ANY_DOCTYPE;
}
