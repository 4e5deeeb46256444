// Tells from a script's text whether the server should import it, since importing a script runs it.

const COMMENT = String.raw`//.*|/\*[^]*?\*/`;
const TEXT = String.raw`"(?:\\[^]|[^"\\\n])*"|'(?:\\[^]|[^'\\\n])*'|\x60(?:\\[^]|[^\x60\\])*\x60`;
/** A slash starts a pattern where no value stands before it. */
const PATTERN = String.raw`/(?<=(?:^|[(,=:[!&|?;{>]|\breturn)\s*/)(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\\n[])+/`;
const NOT_CODE = new RegExp([COMMENT, TEXT, PATTERN].join("|"), "g");

/** `whitelist` among the names that are taken from the package, or from `frappe`. */
const IMPORTED =
  /(?<!\btype\s*)\{(?:[^{}]*,)?\s*whitelist\b[^{}]*\}\s*(?:from\s*"frappino"|=[^;\n]*("frappino"|\bfrappe\b))/;
/** As another of the app's modules passes it on. */
const PASSED_ON = /\bimport\b[^;"]*\bwhitelist\b[^]*\bwhitelist\s*\(/;
/** Other names for the package, or for `frappe`. */
const ALIAS = /\bfrappe\s+as\s+([\w$]+)|([\w$]+)\s*(?:from|=\s*require\(|=\s*await\s+import\()\s*"frappino"/g;
const PROGRAM = /\bopen_site\(|"frappino\/(http|testing)"/;

/** Whether a module exports something and uses `whitelist`. One that opens a site or serves one is a program. */
export function exportsWhitelisted(text: string): boolean {
  if (!text.includes("whitelist")) return false;
  const code = text.replace(NOT_CODE, blank);
  if (!/\bexports?\b/.test(code) || PROGRAM.test(code)) return false;
  const holders = ["frappe", ...[...code.matchAll(ALIAS)].map(([, renamed, whole]) => renamed ?? whole)];
  const isCalled = [...code.matchAll(/([\w$]+)\s*\.\s*whitelist\s*[(<]/g)].some(([, name]) => holders.includes(name));
  return isCalled || IMPORTED.test(code) || PASSED_ON.test(code);
}

/** Of all comments, patterns and texts, only the package's name is kept. */
function blank(part: string): string {
  if (part.startsWith("/")) return " ";
  return /^.frappino[\w/]*.$/.test(part) ? `"${part.slice(1, -1)}"` : '""';
}
