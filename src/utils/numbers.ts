import { Decimal } from "decimal.js";
import { ValidationError } from "../errors.js";
import { refusePromise } from "./options.js";

/** The rounding methods of Frappe's System Settings. */
export type RoundingMethod = "Banker's Rounding (legacy)" | "Banker's Rounding" | "Commercial Rounding";

const ROUNDING: Record<RoundingMethod, (precision: number) => Decimal.Rounding> = {
  "Banker's Rounding (legacy)": (precision) => (precision === 0 ? Decimal.ROUND_HALF_EVEN : Decimal.ROUND_HALF_UP),
  "Banker's Rounding": () => Decimal.ROUND_HALF_EVEN,
  "Commercial Rounding": () => Decimal.ROUND_HALF_UP,
};

const PLAIN_NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
// Thousands, or lakhs and crores. The last group has three digits, so a decimal comma ("12,5") does not pass.
const GROUPED_NUMBER = /^[+-]?[1-9]\d{0,2}((,\d{3})+|(,\d{2})+,\d{3})(\.\d*)?$/;

/** The finite number that a value spells beyond doubt, else undefined. */
export function parseNumber(value: unknown): number | undefined {
  let number = NaN;
  if (typeof value === "number" || typeof value === "boolean" || typeof value === "bigint") number = Number(value);
  if (typeof value === "string") {
    const text = value.trim();
    if (PLAIN_NUMBER.test(text) || GROUPED_NUMBER.test(text)) number = Number(text.replaceAll(",", ""));
  }
  return Number.isFinite(number) ? number + 0 : undefined;
}

/** Rounds in decimal, alike for both signs: `rounded(1.005, 2)` is 1.01 and `rounded(2.5)` is 2. */
export function rounded(value: number, precision = 0, method: RoundingMethod = "Banker's Rounding (legacy)"): number {
  if (!Object.hasOwn(ROUNDING, method)) {
    throw new ValidationError(`Unknown rounding method "${method}". Use one of: ${Object.keys(ROUNDING).join(", ")}.`);
  }
  refusePromise("rounded", value);
  const places = cint(precision);
  // Most amounts have no more places than are asked for, and Decimal is slow.
  const plainScale = 10 ** places;
  if (
    places >= 0 &&
    places <= 9 &&
    Math.abs(value) * plainScale < 1e15 &&
    Math.round(value * plainScale) / plainScale === value
  )
    return value + 0;
  const scale = new Decimal(10).pow(places);
  // Eight more places first, as in Frappe: 482.6 * 0.125 must count as the half that it stands for.
  const scaled = new Decimal(flt(value)).times(scale).toDecimalPlaces(8);
  return scaled.toDecimalPlaces(0, ROUNDING[method](places)).div(scale).toNumber() + 0;
}

/** A value as a number, 0 if it is none, rounded if `precision` is given. Commas are ignored. */
export function flt(value: unknown, precision?: number | null, method?: RoundingMethod): number {
  refusePromise("flt", value);
  const number = parseNumber(typeof value === "string" ? value.replaceAll(",", "") : value) ?? 0;
  return precision === undefined || precision === null ? number : rounded(number, precision, method);
}

/** A value as an integer, cut towards zero; `fallback` if it is no number. */
export function cint(value: unknown, fallback = 0): number {
  refusePromise("cint", value);
  const number = typeof value === "string" && value.includes(",") ? undefined : parseNumber(value);
  return number === undefined ? fallback : Math.trunc(number) + 0;
}

/** The greatest integer that is not above a value. */
export function floor(value: unknown): number {
  return Math.floor(flt(value));
}

/** The least integer that is not below a value. */
export function ceil(value: unknown): number {
  return Math.ceil(flt(value)) + 0;
}

/** Rounds as Python's `round` does: the number as it is in binary, so 2.675 gives 2.67, and a true half to even. */
export function roundBinary(value: number, places: number): Decimal {
  const scale = new Decimal(10).pow(-places);
  return new Decimal(value.toFixed(100)).toNearest(scale, Decimal.ROUND_HALF_EVEN);
}
