import { context, type Message } from "../context.js";
import { ValidationError } from "../errors.js";
import { bold, get_link_to_form, terminalText } from "../utils/markup.js";
import { isPlain, keywords, refusePromise, type Switch } from "../utils/options.js";
import { cstr, show } from "../utils/text.js";
import { deliver, locals } from "./locals.js";

type ErrorClass = new (message: string) => Error;

/** How Frappe's desk shows a message. They are passed on to the client. */
interface Presentation {
  title?: string | null;
  /** The message is a list of texts. */
  as_list?: Switch;
  is_minimizable?: Switch;
  wide?: Switch;
  primary_action?: object;
}

/** The options of `frappe.throw`. */
export interface ThrowOptions extends Presentation {
  /** The class to throw. Default: ValidationError. */
  exc?: ErrorClass;
}

/** The options of `frappe.msgprint`. */
export interface MessageOptions extends Presentation {
  /** A colour, such as "orange". */
  indicator?: string;
  alert?: Switch;
  /** Throw the message: as a ValidationError, or as this class. */
  raise_exception?: Switch | ErrorClass;
  /** The message is a list of rows. */
  as_table?: Switch;
  realtime?: Switch;
}

const DESK = ["is_minimizable", "wide", "primary_action"] as const;

/**
 * Tells the user something: in the response's `_server_messages`, else on the terminal; and in a trace.
 * @example frappe.msgprint(_("{0} is low", [frappe.bold(item)]), { title: "Stock", indicator: "orange" });
 */
function msgprint(message: unknown, options?: MessageOptions): void;
function msgprint(message: unknown, title: string | null, options?: MessageOptions): void;
function msgprint(...args: unknown[]): void {
  const names = ["msg", "title", "raise_exception", "as_table", "as_list", "indicator", "alert", "realtime"] as const;
  const { msg, ...options } = keywords<MessageOptions & { msg: unknown }>(
    "msgprint",
    args,
    [...names, ...DESK],
    ["msg"],
  );
  const { raise_exception: thrown } = options;
  if (thrown) throwMessage(msg, typeof thrown === "function" ? thrown : ValidationError, options);
  if (locals().flags.mute_messages) return;
  const message = toMessage("msgprint", msg, options);
  context().tracer?.note({ type: "message", text: terminalText(message.message) });
  deliver(message);
}

/**
 * Throws `message` as a ValidationError, or as another class.
 * @example frappe.throw(_("The period overlaps another."), { title: _("Overlap"), exc: OverlapError });
 */
export function raise(
  message: string | readonly string[] | (ThrowOptions & { msg: string }),
  options?: ThrowOptions,
): never;
export function raise(message: string, exc?: ErrorClass, title?: string | ThrowOptions): never;
export function raise(...args: unknown[]): never {
  const names = ["msg", "exc", "title", "as_list", ...DESK] as const;
  const { msg, exc, ...options } = keywords<ThrowOptions & { msg: unknown }>("throw", args, names, ["msg"]);
  if (exc && typeof exc !== "function") {
    const advice = `not ${show(exc)}. A title is passed as { title }`;
    throw new ValidationError(`${cstr(msg)} (frappe.throw takes an error class after the message, ${advice}.)`);
  }
  throwMessage(msg, exc ?? ValidationError, options);
}

function throwMessage(text: unknown, Exception: ErrorClass, options: MessageOptions): never {
  const message = toMessage("throw", text, { indicator: "red", ...options });
  // As in Frappe, so that code which catches the error can take its message off the log. Only the error is shown.
  if (!locals().flags.mute_messages) deliver({ ...message, raise_exception: 1 });
  const error = new Exception(message.message);
  // Node prints the stack of an error that nobody catches.
  error.stack &&= terminalText(error.stack);
  throw options.title ? Object.assign(error, { title: options.title }) : error;
}

function toMessage(subject: string, text: unknown, options: MessageOptions): Message {
  refusePromise(subject, text);
  const line = (row: unknown): string => (Array.isArray(row) ? row.map(cstr).join(", ") : cstr(row));
  const message: Message = {
    message: Array.isArray(text) ? text.map(line).join("<br>") : isPlain(text) ? JSON.stringify(text) : cstr(text),
    title: options.title || "Message",
  };
  if (options.indicator) message.indicator = options.indicator;
  if (options.alert) message.alert = 1;
  for (const key of DESK) if (options[key]) message[key] = options[key];
  return message;
}

/**
 * Marks a text for translation, and fills its slots as Python's `format` does. frappino has no translations.
 * @example _("Row {0}: {1}", [idx, item]); _("Row {}: {}", [idx, item]); _("Row {idx}", { idx });
 */
export function _(text: string, values?: readonly unknown[] | Record<string, unknown>): string {
  refusePromise("_", text);
  if (values === undefined || values === null) return cstr(text);
  refusePromise("_", values);
  if (typeof values !== "object")
    throw new ValidationError(`_ takes the values of ${show(text)} as one list or object, not ${show(values)}.`);
  let next = 0;
  return cstr(text).replace(/\{(\w*)\}/g, (slot, name: string) => {
    const key = name || String(next++);
    if (!Object.hasOwn(values, key) || (Array.isArray(values) && key === "length")) return slot;
    const value = (values as Record<string, unknown>)[key];
    refusePromise("_", value);
    return cstr(value);
  });
}

/** The members of `frappe` that deal in messages. */
export const messages = {
  msgprint,
  bold,
  /** A document's DocType and name in bold, as a link to its form. */
  get_desk_link(doctype: string, name: string | number): string {
    return bold(get_link_to_form(doctype, name, `${doctype} ${name}`));
  },
  /** A copy of the messages so far. */
  get_message_log(): Message[] {
    return [...locals().messages];
  },
  /** Withdraws the messages so far. */
  clear_messages(): void {
    locals().messages.length = 0;
  },
  /** Withdraws the latest message. */
  clear_last_message(): void {
    locals().messages.pop();
  },
};
