import type { Filters } from "../db/query/filters.js";
import type { Document } from "../document/document.js";
import { findDoc } from "../document/reading/load.js";
import type { ListOptions } from "../document/reading/query-options.js";
import { insertRecord } from "../document/records/records.js";
import type { FiltersOf, ListItem, TermOf, ValuesOf } from "../document/doctype-types.js";
import type { AnyDocument, Values } from "../document/types.js";
import { MandatoryError } from "../errors.js";
import type { PermissionType } from "../meta/definition.js";
import { cstr, isBlank } from "../utils/text.js";
import { reading, writing } from "./ambient.js";
import { frappe } from "./frappe.js";

/** The options of a repository's `get_list`. */
export interface RepositoryListOptions<Name, Term> {
  filters?: FiltersOf<Name>;
  fields?: readonly Term[];
  order_by?: string;
  /** Default: all. */
  limit?: number;
  offset?: number;
}

/**
 * The reads and inserts of one DocType. Lists and counts hold what the current user may read.
 * @example class LoanRepository extends BaseRepository<Loan> { readonly doctype = "Loan"; }
 */
export abstract class BaseRepository<Doc extends Document = AnyDocument> {
  abstract readonly doctype: string;

  /** Inserts a document. */
  create(values: ValuesOf<Doc["doctype"]>): Promise<Doc> {
    return frappe.get_doc<string>({ ...(values as Values), doctype: this.doctype }).insert() as Promise<Doc>;
  }

  /** A stored document, or null. `for_update` locks it until the transaction ends. */
  get(name: string | number, { for_update = false } = {}): Promise<Doc | null> {
    return reading(async (runtime) => {
      const doc = await findDoc(runtime, runtime.catalog.get(this.doctype), name, for_update ? "update" : undefined);
      return (doc ?? null) as Doc | null;
    });
  }

  /** As `get`, but a missing document is a DoesNotExistError. */
  get_or_throw(name: string | number, options: { for_update?: boolean } = {}): Promise<Doc> {
    return frappe.get_doc(this.doctype, name, options) as Promise<Doc>;
  }

  /** Rows with the chosen fields; by default, their names. */
  get_list<Term extends TermOf<Doc["doctype"]> | "name" = "name">(
    options: RepositoryListOptions<Doc["doctype"], Term> = {},
  ): Promise<ListItem<Doc["doctype"], Term, never, false>[]> {
    const { offset, ...rest } = options;
    return frappe.get_list(this.doctype, { ...(rest as ListOptions), start: offset });
  }

  /** How many documents match. */
  async get_count(filters?: FiltersOf<Doc["doctype"]>): Promise<number> {
    const [row] = await frappe.get_list(this.doctype, { filters: filters as Filters, fields: ["count(*) as total"] });
    return row.total;
  }
}

/** The checks that an app's services have in common. */
export class BaseService {
  /** Whether the current user may do that. A refusal is a PermissionError, unless `throw` is false. */
  check_permission(
    doctype: string,
    ptype: PermissionType = "read",
    options: { doc?: Document | string | number; throw?: boolean } = {},
  ): Promise<boolean> {
    return frappe.has_permission(doctype, ptype, options.doc, { throw: options.throw ?? true });
  }

  /** Throws one MandatoryError that names each of these fields that is empty. */
  validate_mandatory<Data extends object>(data: Data, fieldnames: readonly (keyof Data & string)[]): void {
    const isEmpty = (value: unknown): boolean => isBlank(value) || (Array.isArray(value) && value.length === 0);
    const empty = fieldnames.filter((fieldname) => isEmpty(data?.[fieldname]));
    if (empty.length > 0) throw new MandatoryError(`A value is needed for ${empty.join(", ")}.`);
  }

  /** Adds `{ comment: action, details }` to a document's Versions, in the current transaction, without passwords. */
  log_activity(doctype: string, name: string | number, action: string, details?: object): Promise<void> {
    return writing(async (runtime) => {
      const meta = runtime.catalog.get(doctype);
      const secrets = new Set([meta, ...meta.children].flatMap((each) => each.passwords.map((column) => column.name)));
      const hide = (key: string, value: unknown): unknown => (secrets.has(key) ? undefined : value);
      const data = JSON.stringify({ comment: action, details }, hide);
      await insertRecord(runtime, "Version", { ref_doctype: meta.name, docname: cstr(name), data });
    });
  }
}
