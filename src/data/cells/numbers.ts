export type DecimalMark = "point" | "comma";

const pattern = (group: string, mark: string): RegExp =>
  new RegExp(
    `^(\\d*|[1-9]\\d{0,2}(?:(?:[${group} ']\\d{3})+|(?:[${group}]\\d\\d)+[${group}]\\d{3}))(?:[${mark}](\\d*))?(e[+-]?\\d+)?$`,
    "i",
  );

const PATTERNS: Record<DecimalMark, RegExp> = { point: pattern(",", "."), comma: pattern(".", ",") };

/** A number as people write it, in plain form: "1.234,50" gives "1234.50". Text keeps the digits that a double would lose. */
export function readNumber(cell: string, mark: DecimalMark, unit?: RegExp): string | undefined {
  const text = cell
    .normalize("NFKC")
    .replaceAll("’", "'")
    .replace(unit ?? "", "")
    .trim()
    .replace(/^([\d.,' ]+)-$/, "-$1"); // As SAP writes a negative amount.
  const [, sign = "", bracketed, signed] = /^(?:([-+−]?) ?(?:\((.*)\)|(.*)))$/s.exec(text) ?? [];
  const [, whole, fraction = "", exponent = ""] = PATTERNS[mark].exec(bracketed ?? signed ?? "") ?? [];
  if (whole === undefined || whole + fraction === "" || (sign && bracketed)) return undefined;
  const minus = bracketed || (sign && sign !== "+") ? "-" : "";
  return `${minus}${whole.replace(/\D/g, "") || "0"}${fraction && `.${fraction}`}${exponent}`;
}

const DURATION = /^(-)?(?:(\d+) ?d)? ?(?:(\d+) ?h)? ?(?:(\d+) ?m(?:in)?)? ?(?:(\d+(?:\.\d+)?) ?s)?$/i;
const STOPWATCH = /^(-)?()(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?$/;

/** The seconds in "4d 3h" or "1:30:00". */
export function readDuration(text: string): number | undefined {
  const [, minus, ...parts] = DURATION.exec(text) ?? STOPWATCH.exec(text) ?? [];
  if (!parts.some(Boolean)) return undefined;
  const seconds = [86_400, 3600, 60, 1].reduce((sum, unit, n) => sum + unit * Number(parts[n] ?? 0), 0);
  return minus ? -seconds : seconds;
}

export function formatDuration(seconds: number): string {
  if (!Number.isInteger(seconds) || seconds <= 0) return String(seconds);
  const parts = { d: seconds / 86_400, h: (seconds / 3600) % 24, m: (seconds / 60) % 60, s: seconds % 60 };
  return Object.entries(parts)
    .filter(([, count]) => count >= 1)
    .map(([unit, count]) => Math.floor(count) + unit)
    .join(" ");
}
