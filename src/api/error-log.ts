import { inspect } from "node:util";
import { context, currentUser, within } from "../context.js";
import { loadColumns } from "../db/storage/rows.js";
import { insertRecord } from "../document/records/records.js";
import type { AnyDocument, Values } from "../document/types.js";
import { buildDoc } from "../document/state/values.js";
import { hashName } from "../naming/series.js";
import type { Runtime } from "../site/runtime.js";
import { printable } from "../utils/markup.js";
import { keywords } from "../utils/options.js";
import { cstr, isBlank, messageOf } from "../utils/text.js";
import { reading } from "./ambient.js";

const DOCTYPE = "Error Log";
const MAX_TITLE = 140;
const MAX_TEXT = 100_000;

/** The arguments of `log_error`. */
export interface LogOptions {
  title?: unknown;
  /** A text, or the error that was caught. */
  message?: unknown;
  reference_doctype?: string | null;
  reference_name?: string | number | null;
}

/** An error with its stack and causes, as text. Unlike Python, JavaScript must be told which error was caught. */
export function get_traceback(error: unknown): string {
  if (error === undefined) return `${new Error("No error was passed on from the catch block.").stack}`;
  return typeof error === "string" ? error : inspect(error, { depth: 4 });
}

/**
 * Stores an Error Log, which outlives a rollback. If it cannot be stored, it is printed.
 * @example catch (error) { await frappe.log_error("Payroll failed", error); }
 */
export function log_error(options: LogOptions): Promise<AnyDocument>;
export function log_error(
  title: unknown,
  message?: unknown,
  reference_doctype?: string | LogOptions,
  reference_name?: string | number,
): Promise<AnyDocument>;
export function log_error(...args: unknown[]): Promise<AnyDocument> {
  const names = ["title", "message", "reference_doctype", "reference_name"] as const;
  return reading((runtime) => logError(runtime, keywords<LogOptions>("log_error", args, names, ["message"])));
}

export async function logError(runtime: Runtime, options: LogOptions): Promise<AnyDocument> {
  const { db, catalog, clock } = runtime;
  const [now, user] = [clock.now(), currentUser()];
  const values: Values = {
    name: hashName(),
    creation: now,
    modified: now,
    owner: user,
    modified_by: user,
    ...entryOf(options),
  };
  const print = (reason: unknown): void =>
    console.error(
      printable(`${values.method}\n${values.error}\nThis was not stored as an Error Log: ${messageOf(reason)}`),
    );
  const store = (): Promise<void> =>
    db.transaction(async () => {
      const meta = catalog.get(DOCTYPE);
      const [stored] = await loadColumns(db, meta, [meta.column("name")], [values.name]);
      if (!stored) await insertRecord(runtime, DOCTYPE, values);
    });

  context().tracer?.note({ type: "warning", text: `Error Log: ${values.method}` });
  const transaction = db.scope?.transaction;
  // Stored now, so that it can be linked to, and again at the end if a rollback has taken it.
  transaction?.onEnd.push((isRerun) => isRerun || within({ user }, store).catch(print));
  await store().catch(transaction ? () => {} : print);
  const meta = catalog.find(DOCTYPE);
  return meta ? buildDoc(runtime, meta, values) : (values as AnyDocument);
}

function entryOf({ title, message, reference_doctype, reference_name }: LogOptions): Values {
  // As in Frappe, whose older code passes the traceback first.
  if (title instanceof Error || (cstr(title).includes("\n") && !isBlank(message))) [title, message] = [message, title];
  const heading = cstr(title) || (message instanceof Error ? message.message : "Error");
  const cut = (value: unknown, length: number): string | null => cstr(value).slice(0, length).toWellFormed() || null;
  const text = get_traceback(message ?? undefined);
  return {
    method: cut(heading, MAX_TITLE),
    error: cut(heading.length > MAX_TITLE ? `${heading}\n${text}` : text, MAX_TEXT),
    reference_doctype: cut(reference_doctype, MAX_TITLE),
    reference_name: cut(reference_name, MAX_TITLE),
  };
}
