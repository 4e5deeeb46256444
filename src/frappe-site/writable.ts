import type { LoadedApp } from "../app/load.js";
import { ConfigurationError, PermissionError } from "../errors.js";
import { DOC_EVENTS } from "../hooks/lifecycle.js";
import { BUILTIN_DOCTYPES } from "../meta/builtin/index.js";
import type { Meta } from "../meta/meta.js";
import { show } from "../utils/text.js";

/** Tells whether the app answers for a DocType's rules, so that its documents can do without Python's controller. */
export function writableIn({ apps, found, catalog, hooks }: LoadedApp): (meta: Meta) => boolean {
  const named = [...BUILTIN_DOCTYPES, ...found.map(({ definition }) => definition)].map(({ name }) => name);
  for (const { label, hooks: given } of apps) {
    const listed: unknown = given.writable_doctypes ?? [];
    if (!Array.isArray(listed)) throw new ConfigurationError(`${label}: writable_doctypes must be a list of DocTypes.`);
    const unknown = listed.filter((each) => !catalog.find(each));
    if (unknown.length > 0) {
      throw new ConfigurationError(
        `${label}: writable_doctypes names ${show(unknown[0])}, which the site lacks.${catalog.suggest(unknown[0])}`,
      );
    }
    named.push(...listed, ...Object.keys({ ...given.override_doctype_class, ...given.extend_doctype_class }));
  }
  const answered = new Set(named.map((doctype) => catalog.find(doctype)?.name));
  // Looked up each time, since a handler can be attached to an open site.
  const hasHandler = ({ name }: Meta): boolean =>
    DOC_EVENTS.some((event) => hooks.listenersOf(name, event).some(({ via }) => via === "doc_events"));
  const isWritable = (meta: Meta): boolean =>
    !meta.is_foreign || Boolean(meta.custom) || answered.has(meta.name) || hasHandler(meta);
  return (meta) =>
    isWritable(meta) ||
    (meta.istable === 1 && catalog.all.some((each) => each.children.includes(meta) && isWritable(each)));
}

export function readOnlyError({ name }: Meta): PermissionError {
  return new PermissionError(
    `${name} is read-only on this Frappe site: its Python controller does not run here, so a write would skip its checks ` +
      `and effects. To allow it, give the app a controller or a handler for it, or add ${show(name)} to writable_doctypes in hooks.ts.`,
  );
}
