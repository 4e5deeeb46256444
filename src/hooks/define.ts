import type { Document } from "../document/document.js";
import type { DocOf, DocTypes } from "../document/doctype-types.js";
import type { AnyDocument } from "../document/types.js";
import type { CustomFields, PropertySetters } from "../meta/customize.js";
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

/** What an app's `hooks.ts` exports. */
export interface Hooks {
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
}

export const HOOK_KEYS: readonly (keyof Hooks)[] = [
  "app_name",
  "override_doctype_class",
  "extend_doctype_class",
  "doc_events",
  "custom_fields",
  "property_setters",
  "whitelisted_methods",
];

/**
 * Types an app's hooks. They are checked against the DocTypes when a site opens.
 * @example export default define_hooks({ doc_events: { Customer: { validate: (doc) => check(doc) } } });
 */
export function define_hooks(hooks: Hooks): Hooks {
  return hooks;
}
