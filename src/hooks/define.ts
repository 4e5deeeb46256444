import type { Document } from "../document/document.js";
import type { DocOf, DocTypes } from "../document/doctype-types.js";
import type { AnyDocument } from "../document/types.js";
import type { CustomFields, PropertySetters } from "../meta/customize.js";
import type { PermissionType } from "../meta/definition.js";
import type { DocEvent } from "./lifecycle.js";
import type { AppFunction } from "./registry.js";

/** A controller class. */
export type DocumentClass = new () => Document;

/** A function of the document and the event's name, or the dotted path of one. Rename events add their arguments. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each event has arguments of its own
export type Handler<Doc = AnyDocument> = ((doc: Doc, method: DocEvent, ...args: any[]) => unknown) | string;

/** The handlers of one DocType. */
export type EventHandlers<Doc = AnyDocument> = {
  readonly [Event in DocEvent]?: Handler<Doc> | readonly Handler<Doc>[];
};

/** A class whose methods are laid over a controller's, a function from the controller to a subclass, or a path to either. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a mixin declares the base that it needs
export type Extension = (new () => object) | ((Base: any) => DocumentClass) | string;

/** A function or its dotted path, or a list of them, which run in order. */
export type Functions<Fn> = Fn | string | readonly (Fn | string)[];

/** A patch: the dotted path of a file that exports `execute`, or that function with a name. The name is what is recorded. */
export type Patch = string | { readonly name: string; readonly execute: () => unknown };

/** Keys of Frappe's `hooks.py` that only describe the app. */
const DESCRIPTIVE_KEYS = [
  ...["app_title", "app_publisher", "app_description", "app_email", "app_license", "app_version"],
  ...["app_icon", "app_color", "app_logo_url", "app_icon_url", "app_icon_title", "app_icon_route", "app_home"],
  "source_link",
] as const;

/** What an app's `hooks.ts` exports. */
export interface Hooks extends Readonly<Partial<Record<(typeof DESCRIPTIVE_KEYS)[number], string>>> {
  /** The app's name, for messages. */
  readonly app_name?: string;
  /** A class, or its dotted path, to use instead of a DocType's controller. */
  readonly override_doctype_class?: Readonly<Record<string, DocumentClass | string>>;
  /** Additions to a DocType's controller. A later one wraps an earlier one, which it reaches through `super`. */
  readonly extend_doctype_class?: Readonly<Record<string, Extension | readonly Extension[]>>;
  /** Handlers by DocType and event. `"*"` stands for every DocType. */
  readonly doc_events?: { readonly [Name in keyof DocTypes]?: EventHandlers<DocOf<Name>> } & {
    // eslint-disable-next-line @typescript-eslint/no-explicit-any -- must admit the typed handlers above
    readonly [doctype: string]: EventHandlers<any> | undefined;
  };
  readonly custom_fields?: CustomFields;
  readonly property_setters?: PropertySetters;
  /** Whitelisted functions by the path that clients call, for those that no script of the app exports. */
  readonly whitelisted_methods?: Readonly<Record<string, AppFunction>>;
  /** By DocType or `"*"`: functions that refuse a right on one document by returning false. They cannot grant one. */
  readonly has_permission?: Readonly<
    // eslint-disable-next-line @typescript-eslint/no-explicit-any -- must admit a function of the DocType's own class
    Record<string, Functions<(doc: any, ptype: PermissionType, user: string) => unknown>>
  >;
  /** By DocType or `"*"`: functions that return a SQL condition, which each document of a user's list must meet. */
  readonly permission_query_conditions?: Readonly<
    Record<string, Functions<(user: string, doctype: string) => unknown>>
  >;
  /** DocTypes whose links do not keep a document from being deleted. */
  readonly ignore_links_on_delete?: readonly string[];
  /** Receives what `frappe.publish_realtime` sends, after the commit. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- each event has a message of its own
  readonly publish_realtime?: Functions<(event: string, message: any, options: Record<string, unknown>) => unknown>;
  /** What `migrate` runs once each, in order. A plain list runs after the schema change. */
  readonly patches?:
    readonly Patch[] | { readonly pre_model_sync?: readonly Patch[]; readonly post_model_sync?: readonly Patch[] };
  /** Runs in the first `migrate` of a database, before the fixtures are loaded. */
  readonly after_install?: Functions<() => unknown>;
  /** Runs at the end of every `migrate`. */
  readonly after_migrate?: Functions<() => unknown>;
  /** The DocTypes that `fixtures/` must hold, in the order in which they are loaded. */
  readonly fixtures?: readonly (
    string | { readonly dt?: string; readonly doctype?: string; readonly filters?: unknown }
  )[];
}

/** The keys that hold functions by DocType, those that hold functions, and those that list DocTypes. */
export const RULE_KEYS = ["has_permission", "permission_query_conditions"] as const;
export const FUNCTION_KEYS = ["publish_realtime", "after_install", "after_migrate"] as const;
export const LIST_KEYS = ["ignore_links_on_delete"] as const;

export const HOOK_KEYS: readonly (keyof Hooks)[] = [
  "app_name",
  "override_doctype_class",
  "extend_doctype_class",
  "doc_events",
  "custom_fields",
  "property_setters",
  "whitelisted_methods",
  "patches",
  "fixtures",
  ...RULE_KEYS,
  ...FUNCTION_KEYS,
  ...LIST_KEYS,
  ...DESCRIPTIVE_KEYS,
];

/**
 * Types an app's hooks. They are checked against the DocTypes when a site opens.
 * @example export default define_hooks({ doc_events: { Customer: { validate: (doc) => check(doc) } } });
 */
export function define_hooks(hooks: Hooks): Hooks {
  return hooks;
}
