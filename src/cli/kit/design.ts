import { ValidationError } from "../../errors.js";
import { type DocTypeDefinition, type FieldDefinition, parseDefinition } from "../../meta/definition.js";
import { FIELD_TYPES } from "../../meta/field-types.js";
import { formatParts, seriesParts } from "../../naming/patterns.js";
import { sampleOf } from "../../testing/samples.js";
import { currentClock } from "../../utils/clock.js";
import { scrub, show, suggest, unscrub } from "../../utils/text.js";

/** What `new-doctype` was asked for. */
export interface Design {
  module: string;
  submittable?: boolean;
  child?: boolean;
  single?: boolean;
  autoname?: string;
  field?: string[];
}

const DEFAULT_FIELDS: FieldDefinition[] = [
  { ...field("title", "Data"), reqd: 1 },
  { ...field("date", "Date"), default: "Today" },
  field("description", "Text Editor"),
];
/** What can follow the type or options of `--field`. */
const FLAGS = [
  ...["reqd", "unique", "unique_ignore_case", "search_index", "non_negative", "set_only_once"],
  ...["allow_on_submit", "no_copy", "read_only", "hidden", "in_list_view"],
];
const RESERVED = [
  "name",
  "owner",
  "creation",
  "modified",
  "modified_by",
  "docstatus",
  "idx",
  "parent",
  "parentfield",
  "parenttype",
];

/** The status that the controller of a submittable DocType keeps, unless the user has a field of that name. */
export const STATUS = { ...field("status", "Select", "Draft\nSubmitted\nCancelled"), read_only: 1, no_copy: 1 };

function field(fieldname: string, fieldtype: string, options?: string): FieldDefinition {
  return { fieldname, fieldtype, label: unscrub(fieldname), options };
}

/** The JSON of a new DocType. */
export function designDocType(name: string, design: Design): DocTypeDefinition {
  const { submittable, child, single } = design;
  if ([submittable, child, single].filter(Boolean).length > 1)
    throw new ValidationError("Choose one of --submittable, --child and --single.");
  if (single && design.autoname)
    throw new ValidationError("A Single is named like its DocType, so it takes no --autoname.");
  if (/^\p{Ll}|_/u.test(name))
    throw new ValidationError(`Write a DocType's name in title case: ${show(unscrub(name))}.`);

  const autoname = design.autoname ?? (child || single ? undefined : "naming_series:");
  const fields = (design.field?.map(parseField) ?? DEFAULT_FIELDS).map((each) => ({ ...each }));
  const lacks = (fieldname: string): boolean => !fields.some((each) => each.fieldname === fieldname);
  if (autoname === "naming_series:" && lacks("naming_series")) {
    const initials = name
      .split(/[ -]+/)
      .map((word) => word[0])
      .join("")
      .toUpperCase();
    fields.unshift({ ...field("naming_series", "Select", `${initials}-.YYYY.-.#####`), label: "Series" });
  }
  if (submittable && lacks("status")) fields.push(STATUS);
  if (submittable && lacks("amended_from"))
    fields.push({ ...field("amended_from", "Link", name), read_only: 1, no_copy: 1 });
  if (autoname) applyNaming(autoname, fields);

  const rights = { read: 1, write: 1, create: 1, delete: 1, ...(submittable && { submit: 1, cancel: 1, amend: 1 }) };
  const definition = {
    ...{ doctype: "DocType", name, module: design.module, autoname },
    ...(child ? { istable: 1 } : { track_changes: 1 }),
    ...(single && { issingle: 1 }),
    ...(submittable && { is_submittable: 1 }),
    fields,
    permissions: child ? [] : [{ role: "System Manager", ...rights }],
  };
  parseDefinition(definition, "Nothing was written");
  return definition;
}

function parseField(text: string): FieldDefinition {
  const [fieldname, type, ...rest] = text.split(":");
  if (!fieldname || !type) throw new ValidationError(`--field takes name:Type[:options][:reqd], not ${show(text)}.`);
  // Options can hold colons, as the choices 9:00,9:30 do.
  const flags = rest.filter((word) => FLAGS.includes(word));
  const options = rest.filter((word) => !FLAGS.includes(word)).join(":") || undefined;
  if (RESERVED.includes(fieldname.toLowerCase()))
    throw new ValidationError(`Every document has the field ${fieldname} already.`);
  const fieldtype = Object.keys(FIELD_TYPES).find((known) => scrub(known) === scrub(type)) ?? type;
  if (!options && /^(Select|Link|Dynamic Link)$/.test(fieldtype)) {
    const wanted = { Select: "First,Second", Link: "DocType" }[fieldtype] ?? "field_that_names_the_doctype";
    throw new ValidationError(
      `The field ${fieldname} needs its options, as in ${show(`${fieldname}:${fieldtype}:${wanted}`)}.`,
    );
  }
  if (options) checkFieldOptions(fieldname, fieldtype, options);
  // Line breaks, as in the JSON, let a choice hold a comma.
  const choices = options?.split(/\n|\\n/.test(options) ? /\n|\\n/ : /[,|]/).map((choice) => choice.trim());
  const made = field(fieldname, fieldtype, fieldtype === "Select" ? choices?.join("\n") : options);
  if (fieldtype.endsWith("Link")) flags.push("search_index");
  return { ...made, ...Object.fromEntries(flags.map((flag) => [flag, 1])) };
}

/** Refuses a misspelt flag, which would be stored as options that nothing reads. */
function checkFieldOptions(fieldname: string, fieldtype: string, options: string): void {
  // A choice can be any word, so there only a last one that stands apart is suspect.
  const suspects = fieldtype === "Select" ? options.split(":").slice(1).slice(-1) : options.split(/[:,]/);
  for (const word of suspects.filter((each) => !/^\p{Lu}/u.test(each) || !/^(Link|Table|Select)/.test(fieldtype))) {
    const advice = /^(required|mandatory)$/i.test(word) ? ' Did you mean "reqd"?' : suggest(word, FLAGS);
    if (advice && fieldtype !== "Dynamic Link")
      throw new ValidationError(
        `The field ${fieldname} has no flag ${show(word)}. Each flag follows a colon.${advice}`,
      );
  }
}

/** Refuses a rule that could name nothing, and requires the field that a rule names by. */
function applyNaming(rule: string, fields: FieldDefinition[]): void {
  const [now, noField] = [(): string => currentClock().now(), (): undefined => undefined];
  if (rule.startsWith("field:")) {
    const source = fields.find(({ fieldname }) => fieldname === rule.slice(6));
    if (!source) throw new ValidationError(`--autoname ${rule} names no field. Add it: --field ${rule.slice(6)}:Data`);
    if (source.fieldtype === "Password" || sampleOf(source, 1, now()) === undefined)
      throw new ValidationError(`To name by a ${source.fieldtype} field, set autoname in the JSON afterwards.`);
    source.reqd = 1;
  } else if (rule.startsWith("format:")) formatParts(rule.slice(7), now, noField);
  else if (rule.includes("#")) seriesParts(rule, now, noField);
  else if (!/^(naming_series:|hash|[Pp]rompt|autoincrement)$/.test(rule)) {
    throw new ValidationError(
      `${show(rule)} is no naming rule. Use field:NAME, naming_series:, a series like LOAN-.####, format:…, prompt, hash or autoincrement.`,
    );
  }
}
