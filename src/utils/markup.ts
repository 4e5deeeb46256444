import { refusePromise } from "./options.js";
import { cstr } from "./text.js";

// Messages are HTML, as in Frappe. This file makes that markup, and makes it fit for a browser or a terminal.

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&apos;" };
const CHARACTERS = Object.fromEntries(Object.entries(ENTITIES).map(([character, entity]) => [entity, character]));
const ENTITY = "&(?:amp|lt|gt|quot|apos);";
/** Tags that can run nothing, and lead nowhere but to a form of the site. */
const HARMLESS = String.raw`</?(?:strong|b|i|em|u|code|p|ul|ol|li|br|hr) ?/?>|<a href="/app/[\w%/:@!$()*+,;=~.&'-]*">|</a>`;
const BOLD = /(<strong>[^<]*<\/strong>)/;
const LINK = /(<a href="[^"<]*">[^<]*<\/a>)/;
const REMEMBERED = 1000;

/** The latest results of `bold` and `get_link_to_form`, by which each tells the other's markup from typed text. */
const made = new Set<string>();

function remember(html: string): string {
  made.delete(html);
  if (html.length < REMEMBERED) made.add(html);
  if (made.size > REMEMBERED) made.delete(made.values().next().value as string);
  return html;
}

function escapeText(text: string): string {
  return text.replace(/[&<>]/g, (character) => ENTITIES[character] as string);
}

function content(subject: string, value: unknown, nested: RegExp): string {
  refusePromise(subject, value);
  return cstr(value)
    .split(nested)
    .map((part, index) => (index % 2 === 1 && made.has(part) ? part : escapeText(part)))
    .join("");
}

/** A text in `<strong>`, for a message. It is escaped, except for links that `get_link_to_form` made. */
export function bold(text: unknown): string {
  return remember(`<strong>${content("bold", text, LINK)}</strong>`);
}

/** A link to a document's form in Frappe's desk, for a message. The label is escaped, except for what `bold` made. */
export function get_link_to_form(
  doctype: string,
  name: string | number | null | undefined,
  label?: string | number | null | { label?: string | number | null },
): string {
  refusePromise("get_link_to_form", name);
  refusePromise("get_link_to_form", label);
  const text = (typeof label === "object" ? label?.label : label) || name;
  const address = `/app/${quote(cstr(doctype).toLowerCase().replaceAll(" ", "-"))}/${quote(cstr(name))}`;
  return remember(`<a href="${address}">${content("get_link_to_form", text, BOLD)}</a>`);
}

/** Percent-encodes a path. "?" and "#" would end it, and "&" could start an entity. */
function quote(text: string): string {
  return encodeURI(text.toWellFormed()).replace(/[?#]|&(?=\w+;)/g, encodeURIComponent);
}

/** A text with `& < > " '` as entities. As in Frappe, null and a number come back as they are. */
export function escape_html<Value>(text: Value): Value extends number | null ? Value : string;
export function escape_html(text: unknown): unknown {
  refusePromise("escape_html", text);
  if (text === null || typeof text === "number") return text;
  return cstr(text).replace(/[&<>"']/g, (character) => ENTITIES[character] as string);
}

/** A text without its tags and comments. Entities stay. */
export function strip_html(text: unknown): string {
  refusePromise("strip_html", text);
  const html = cstr(text);
  // No tag starts after the last ">", and looking for one at each "<" there would take quadratic time.
  const end = html.lastIndexOf(">") + 1;
  return html.slice(0, end).replace(/<!--.*?-->|<[^>]*>/g, "") + html.slice(end);
}

/** A message as HTML that a browser may show: formatting and links to forms stay, and all else is escaped. */
export function safeHtml(message: string): string {
  return message
    .split(new RegExp(`(${HARMLESS}|${ENTITY})`))
    .map((part, index) => (index % 2 === 1 ? part : escapeText(part)))
    .join("");
}

/** An error's message as HTML. It may quote anything, so only line breaks and what `bold` and links made stay markup. */
export function errorHtml(message: string): string {
  return message
    .split(/(<br>|<strong>.{0,999}?<\/strong>|<a href=".{0,999}?<\/a>)/s)
    .map((part) => (part === "<br>" || made.has(part) ? part : escapeText(part)))
    .join("");
}

/** A message without its markup. */
export function plainText(message: string): string {
  return message.replace(new RegExp(`${HARMLESS}|${ENTITY}`, "g"), (token) => {
    if (token === "<li>") return "\n- ";
    return CHARACTERS[token] ?? (/^<(br|hr|\/p|\/ul|\/ol)\b/.test(token) ? "\n" : "");
  });
}

/** A text that cannot steer a terminal: control characters are spelt out, but for line feeds and tabs. */
export function printable(text: string): string {
  return text.replaceAll("\r\n", "\n").replace(/(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (character) => {
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}

/** A message, or an error's, as a terminal shows it. */
export function terminalText(message: string): string {
  return printable(plainText(message));
}
