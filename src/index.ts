import "./mount.js";

export * from "./errors.js";
export { Document } from "./document/document.js";
export { DocStatus } from "./document/types.js";
export { define_hooks } from "./hooks/define.js";
export { frappe } from "./api/frappe.js";
export { BaseRepository, BaseService } from "./api/layers.js";
export {
  get_ancestors_of,
  get_descendants_of,
  get_root_of,
  NestedSet,
  rebuild_tree,
  update_nsm,
} from "./trees/index.js";
export { open_site } from "./site/site.js";
export { getseries, make_autoname } from "./api/model/naming.js";
export { get_mapped_doc, type TableMap } from "./api/model/mapper.js";
export { whitelist, type WhitelistOptions } from "./api/whitelist.js";

export type { Filters } from "./db/query/filters.js";
export type { MigrateResult } from "./db/schema/migrate.js";
export type {
  DocOf,
  DocTypeFields,
  DocTypes,
  FieldName,
  FiltersOf,
  TypeChecks,
  ValuesOf,
} from "./document/doctype-types.js";
export type { AnyDocument } from "./document/types.js";
export type {
  DeleteOptions,
  InsertOptions,
  ListOptions,
  SaveOptions,
  SetValueOptions,
} from "./document/option-types.js";
export type { DocumentHelpers } from "./document/helpers/helpers.js";
export type { Hooks, Patch } from "./hooks/define.js";
export type { DocEvent } from "./hooks/lifecycle.js";
export type { DocField, DocTypeDefinition, PermissionType } from "./meta/definition.js";
export type { Meta } from "./meta/meta.js";
export type { Site, SiteOptions } from "./site/site.js";
export type { EnqueueOptions } from "./site/jobs.js";
export type { DateText, DatetimeText } from "./utils/dates.js";
export type { TimeText } from "./utils/times.js";
