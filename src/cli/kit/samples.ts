import type { FieldDefinition } from "../../meta/definition.js";
import { FIELD_TYPES, type FieldTypeName } from "../../meta/field-types.js";
import { cstr } from "../../utils/text.js";

/** A value that is stored as it is given, by a Data field's options, by field type, or by kind. */
const SAMPLES: Record<string, string | number | undefined> = {
  ...{ "Data.Email": "ann@example.com", "Data.Phone": "555 0100", "Data.URL": "https://example.com" },
  ...{ Phone: "+1 202 555 0100", JSON: "{}", Check: 1, Rating: 0.8, Int: 3, "Long Int": 3 },
  // A Link needs its target, and a password comes back masked.
  ...{ Link: undefined, "Dynamic Link": undefined, Password: undefined },
  ...{
    text: "Sample",
    number: 2.5,
    date: "2031-03-01",
    datetime: "2031-03-01 09:00:00.000000",
    time: "09:00:00.000000",
  },
};

/** A value for a generated test to put in a field, if one can be made up. */
export function sampleOf({ fieldtype = "", options }: FieldDefinition): string | number | undefined {
  if (fieldtype === "Select") return cstr(options).split("\n").find(Boolean);
  const keys = [`${fieldtype}.${options}`, fieldtype, FIELD_TYPES[fieldtype as FieldTypeName]?.kind];
  return SAMPLES[keys.find((key) => Object.hasOwn(SAMPLES, key)) ?? ""];
}
