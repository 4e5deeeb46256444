import type { Filters } from "../../db/query/filters.js";
import { ValidationError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import { checkOptions, isPlain, type Switch } from "../../utils/options.js";

/** Frappe's options that change no result here. */
interface Harmless {
  cache?: Switch;
  debug?: Switch;
  ignore?: Switch;
  ignore_ddl?: Switch;
  ignore_ifnull?: Switch;
  strict?: Switch;
}

/** The options of `get_all` and `get_list`. */
export interface ListOptions extends Harmless {
  /** Fieldnames, `"*"`, `"city as town"`, `"depot.city"`, or `count`, `sum`, `avg`, `min` or `max` of a field. Default `["name"]`. */
  fields?: string | readonly string[];
  /** All must hold. */
  filters?: Filters;
  /** One must hold. */
  or_filters?: Filters;
  /** As in `"age desc, name"`. Default: the DocType's `sort_field`, else `modified desc`. */
  order_by?: string;
  group_by?: string;
  distinct?: Switch;
  /** Rows to pass over. */
  start?: number;
  /** Most rows to return. Default, and 0: all. */
  limit?: number;
  /** Frappe's other name for `start`. */
  limit_start?: number;
  /** Frappe's other name for `limit`. */
  limit_page_length?: number;
  /** Frappe's other name for `limit`. */
  page_length?: number;
  /** Return this field's values instead of rows. */
  pluck?: string;
  /** Return each row as a list. */
  as_list?: boolean;
  /** Rows are objects anyway. */
  as_dict?: true | 1;
  ignore_permissions?: Switch;
  /** For a child DocType: the DocType whose permissions apply. */
  parent_doctype?: string;
  /** For `get_list`: whose permissions apply. Default: the current user's. */
  user?: string;
}

export interface GetValueOptions extends Harmless {
  /** Return an object instead of a value or a list. */
  as_dict?: Switch;
  /** Which document wins if several match. */
  order_by?: string;
  /** Lock the document until the transaction ends. */
  for_update?: Switch;
}

const HARMLESS = ["cache", "debug", "ignore", "ignore_ddl", "ignore_ifnull", "strict"];
const SHAPING = [
  ...["fields", "filters", "or_filters", "order_by", "group_by", "distinct", "pluck", "as_list", "parent_doctype"],
  ...["start", "limit", "limit_start", "limit_page_length", "page_length", "ignore_permissions"],
];
export const LIST_OPTIONS = [...SHAPING, ...HARMLESS, "as_dict", "user"];
export const VALUE_OPTIONS = ["as_dict", "order_by", "for_update", ...HARMLESS];

/**
 * The arguments of `get_all` after the DocType, as options. As in Frappe, fields and filters may come first, in either
 * order. A last object holds filters if all its keys are fields, and else options.
 */
export function listOptions(subject: string, meta: Meta, args: readonly unknown[]): ListOptions {
  const given = args.slice(0, args.findLastIndex((value) => value !== undefined) + 1);
  const last = given.at(-1);
  const hasOptions = given.length > 2 || (isPlain(last) && !namesFields(meta, Object.keys(last)));
  const options: Record<string, unknown> = {};
  if (hasOptions) {
    checkOptions(subject, last, LIST_OPTIONS);
    Object.assign(options, given.pop());
  }
  if (given.length > 2) throw new ValidationError(`${subject} takes fields, filters and then an object of options.`);
  const [first, second] = given;
  const isSwapped = isFilters(first) || (isFields(second) && !isFields(first));
  for (const [name, value] of Object.entries(
    isSwapped ? { filters: first, fields: second } : { fields: first, filters: second },
  )) {
    if (value === undefined || value === null) continue;
    if (options[name] !== undefined) throw new ValidationError(`${subject} is given ${name} twice.`);
    options[name] = value;
  }
  return options;
}

function namesFields(meta: Meta, keys: readonly string[]): boolean {
  const isField = (key: string): boolean =>
    key.includes(".") || [meta, ...meta.children].some((each) => each.findColumn(key));
  return keys.every(isField) && !keys.every((key) => SHAPING.includes(key));
}

const isFields = (value: unknown): boolean => typeof (Array.isArray(value) ? value[0] : value) === "string";
const isFilters = (value: unknown): boolean => isPlain(value) || (Array.isArray(value) && typeof value[0] === "object");
