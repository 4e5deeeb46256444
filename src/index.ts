export * from "./errors.js";
export { Document } from "./document/document.js";
export { DocStatus } from "./document/types.js";
export { define_hooks } from "./hooks/define.js";
export { frappe } from "./site/frappe.js";
export { open_site } from "./site/site.js";
export { getseries, make_autoname } from "./site/utils-api.js";
export { whitelist, type WhitelistOptions } from "./site/whitelist.js";

export type { Filters } from "./db/filters.js";
export type { MigrateResult } from "./db/schema/migrate.js";
export type { ListOptions } from "./document/query.js";
export type { AnyDocument, DeleteOptions, DocOf, DocTypes, InsertOptions, SaveOptions } from "./document/types.js";
export type { Hooks } from "./hooks/define.js";
export type { DocEvent } from "./hooks/lifecycle.js";
export type { DocField, DocTypeDefinition, PermissionType } from "./meta/definition.js";
export type { Meta } from "./meta/meta.js";
export type { Site, SiteOptions } from "./site/site.js";
