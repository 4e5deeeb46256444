import { ADMINISTRATOR, currentUser } from "../../context.js";
import { KEY_PREFIX, violatedColumn } from "../../db/connection/driver.js";
import { findByKey } from "../../db/storage/keys.js";
import * as errors from "../../errors.js";
import type { Column } from "../../meta/column.js";
import { levelAccess } from "../../permissions/check.js";
import { show } from "../../utils/text.js";
import type { Document } from "../document.js";
import { findDoc } from "../reading/load.js";
import { read, stateOf, titleOf } from "../state/state.js";

/** These name a field, and never quote its value. */
const SILENT = [errors.MandatoryError, errors.CannotChangeConstantError, errors.UpdateAfterSubmitError];

/** The error of an operation as the current user may see it: without values and documents that they may not read. */
export async function concealed(doc: Document, error: unknown): Promise<unknown> {
  const isRefusal = error instanceof errors.ValidationError || error instanceof errors.DuplicateEntryError;
  if (!isRefusal || currentUser() === ADMINISTRATOR || SILENT.some((Class) => error instanceof Class)) return error;
  const Refusal = error.constructor as typeof errors.FrappeError;
  const isKeyOf = ({ name }: Column): boolean => violatedColumn(error.cause) === KEY_PREFIX + name;

  const hidden = (await hiddenColumns(doc)).find((each) => isKeyOf(each) || error.message.includes(each.describe()));
  if (hidden) {
    const advice = "You may not read that field: ask someone who may to correct it";
    return new Refusal(`${titleOf(doc)}: the value of ${hidden.describe()} is refused. ${advice}.`);
  }
  const { runtime, meta } = stateOf(doc);
  const keyed = meta.keyed.find(isKeyOf);
  const holder = keyed && (await findByKey(runtime.db, meta, keyed, read(doc, keyed.name)));
  if (!holder || (await (await findDoc(runtime, meta, holder.name))?.has_permission("read"))) return error;
  return new Refusal(`${meta.name} ${show(read(doc, keyed.name))} already exists.`);
}

async function hiddenColumns(doc: Document): Promise<Column[]> {
  const { runtime, meta, before } = stateOf(doc);
  if (![meta, ...meta.children].some(({ fields }) => fields.some((field) => field.permlevel))) return [];
  const mayRead = await levelAccess(runtime, before ?? doc, "read");
  const hiddenOf = (columns: readonly Column[], level?: number): Column[] =>
    columns.filter(({ field }) => !mayRead(level) || !mayRead(field.permlevel));
  const ofRows = meta.tables.flatMap(({ options, permlevel }) =>
    hiddenOf(runtime.catalog.find(options)?.ownColumns ?? [], permlevel),
  );
  return [...hiddenOf(meta.ownColumns), ...ofRows];
}
