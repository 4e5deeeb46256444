import type * as ClassValidator from "class-validator";
import { ADMINISTRATOR, GUEST } from "../../context.js";
import {
  type FrappeError,
  InvalidEmailAddressError,
  InvalidNameError,
  InvalidPhoneNumberError,
  ValidationError,
} from "../../errors.js";
import type { Column } from "../../meta/column.js";
import { cstr, show } from "../../utils/text.js";
import type { Document } from "../document.js";
import { read, titleOf } from "../state/state.js";

type Validators = typeof ClassValidator;

interface Format {
  readonly expects: string;
  readonly Refusal: typeof FrappeError;
  accepts(text: string, validators: Validators): boolean;
}

const URL_OPTIONS = {
  require_protocol: true,
  require_valid_protocol: false,
  require_tld: false,
  allow_underscores: true,
};

/** The `options` of a Data field that constrain its text. */
const DATA_FORMATS = new Map<unknown, Format>(
  Object.entries<Format>({
    Email: {
      expects: "an email address",
      Refusal: InvalidEmailAddressError,
      accepts(text, { isEmail }) {
        const addresses =
          text
            .match(/(?:"[^"]*"|[^,\n])+/g)
            ?.map((address) => address.trim())
            .filter(Boolean) ?? [];
        const isValid = (address: string): boolean =>
          isEmail(/<([^<>]*)>$/.exec(address)?.[1] ?? address, { domain_specific_validation: false });
        return text === ADMINISTRATOR || text === GUEST || (addresses.length > 0 && addresses.every(isValid));
      },
    },
    Phone: {
      expects: "a phone number",
      Refusal: InvalidPhoneNumberError,
      accepts: (text, { matches }) => matches(text, /^[\d +_\-,.*#()]{1,20}$/),
    },
    URL: {
      expects: "a URL",
      Refusal: ValidationError,
      accepts: (text, { isURL }) => text.startsWith("/") || (text.includes("://") && isURL(text, URL_OPTIONS)),
    },
    Name: {
      expects: "a person's name",
      Refusal: InvalidNameError,
      accepts: (text, { matches }) =>
        matches(text, /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_'-]*( [\p{L}\p{N}_][\p{L}\p{M}\p{N}_'-]*)*$/u),
    },
  }),
);

const PHONE_FIELD: Format = {
  expects: "a phone number with its country code",
  Refusal: InvalidPhoneNumberError,
  accepts: (text, { isPhoneNumber }) => isPhoneNumber(text),
};

// Loaded on first use: the import takes about 150 ms.
let validators: Validators | undefined;

function formatOf({ field }: Column): Format | undefined {
  return field.fieldtype === "Data"
    ? DATA_FORMATS.get(field.options)
    : field.fieldtype === "Phone"
      ? PHONE_FIELD
      : undefined;
}

/** class-validator keeps its decorators in a global, which tells whether a class has any without importing it. */
function hasDecorators(doc: Document): boolean {
  const storage: ClassValidator.MetadataStorage | undefined = Reflect.get(globalThis, "classValidatorMetadataStorage");
  return storage !== undefined && storage.getTargetValidationMetadatas(doc.constructor, "", false, false).length > 0;
}

/** Refuses a value that is not of its field's format. `owner` starts the message. */
export async function checkFormat(column: Column, value: unknown, owner: () => string): Promise<void> {
  const [format, text] = [formatOf(column), cstr(value).trim()];
  if (format && text && !format.accepts(text, (validators ??= await import("class-validator"))))
    throw new format.Refusal(`${owner()}: ${column.describe()} must be ${format.expects}, not ${show(text)}.`);
}

/** Checks Email, Phone, URL and Name fields, and the class-validator decorators of the controllers. */
export async function validateFormats(docs: readonly Document[]): Promise<void> {
  for (const doc of docs) {
    for (const column of doc.meta.ownColumns) {
      const value = formatOf(column) && read(doc, column.name);
      if (value) await checkFormat(column, value, () => titleOf(doc));
    }
    if (!hasDecorators(doc)) continue;
    const faults = await (validators ??= await import("class-validator")).validate(doc, { forbidUnknownValues: false });
    if (faults.length > 0) throw new ValidationError(`${titleOf(doc)}: ${faults.flatMap(messagesOf).join("; ")}.`);
  }
}

function messagesOf({ constraints = {}, children = [] }: ClassValidator.ValidationError): string[] {
  return [...Object.values(constraints), ...children.flatMap(messagesOf)];
}
