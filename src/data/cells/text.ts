// Text in a cell. Import tidies it; export guards with apostrophes what a spreadsheet would run or import would change.

/** What a spreadsheet shows where a formula failed. */
export const SPREADSHEET_ERROR = /^#(N\/A|(REF|VALUE|DIV\/0|NUM|NULL|SPILL|CALC)!|NAME\?)$/;

/** Undoes what programs do to text in passing: padding, no-break spaces, Windows' line ends, macOS's split accents. */
function tidy(text: string): string {
  if (/^[ -~]*$/.test(text)) return text.trim();
  return text
    .normalize("NFC")
    .replace(/\r\n?/g, "\n")
    .replaceAll("\u00a0", " ")
    .replace(/(?<!\0)\0+$/, "")
    .trim();
}

function needsGuard(text: string): boolean {
  const bare = text.replace(/^'+/, "");
  return bare === "" || /^[=+\-@＝＋－＠]|\s'$|\s'+$/.test(bare) || tidy(bare) !== bare || SPREADSHEET_ERROR.test(bare);
}

/** The cell for a text. For "" it is a lone apostrophe, which says "empty" where an empty cell says nothing. */
export function guard(text: string): string {
  return needsGuard(text) ? `'${text}${/\s'*$/.test(text) ? "'" : ""}` : text;
}

/** The text of a cell. An apostrophe stays unless it is a guard, as in 's-Hertogenbosch. */
export function unguard(cell: string): string {
  const text = cell.trim();
  if (text[0] !== "'") return tidy(text);
  const inner = text.slice(1).replace(/(\s'*)'$/, "$1");
  return needsGuard(inner) ? inner : tidy(text);
}
