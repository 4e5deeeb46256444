import type { FieldDefinition } from "../meta/definition.js";
import { FIELD_TYPES, type FieldTypeName } from "../meta/field-types.js";
import { cstr, unscrub } from "../utils/text.js";

type Sample = string | number | undefined;

/** A value that a field accepts and stores as it is. Texts and numbers differ by `serial`. A Link or table has none. */
export function sampleOf(field: FieldDefinition, serial: number, now: string): Sample {
  const { fieldname = "", fieldtype = "", options, length } = field;
  if (fieldtype === "Select" && options)
    return cstr(options)
      .split("\n")
      .find((choice) => choice.trim())
      ?.trim();
  if (fieldname === "naming_series") return "TEST-.#####";
  const digits = String(serial).padStart(4, "0");
  const text = `${unscrub(fieldname).trim()} ${serial}`;
  // By a Data field's options, by field type, or by kind.
  const samples: Record<string, Sample> = {
    "Data.Email": `person${serial}@example.com`,
    "Data.Phone": `555 ${digits}`,
    "Data.URL": `https://example.com/${serial}`,
    Phone: `+1 202 555 ${digits}`,
    JSON: "{}",
    Geolocation: "{}",
    Color: "#336699",
    Check: 1,
    Rating: 0.8,
    Link: undefined,
    "Dynamic Link": undefined,
    text: text.slice(-Number(length ?? text.length)).trim(),
    number: serial,
    date: now.slice(0, 10),
    datetime: now,
    time: now.slice(11),
  };
  const keys = [`${fieldtype}.${options}`, fieldtype, FIELD_TYPES[fieldtype as FieldTypeName]?.kind];
  return samples[keys.find((key) => Object.hasOwn(samples, key)) ?? ""];
}
