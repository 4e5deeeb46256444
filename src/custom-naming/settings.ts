import { findRuntime } from "../site/current.js";
import { ConfigurationError } from "../errors.js";
import type { Runtime } from "../site/runtime.js";
import { entry } from "../utils/lists.js";
import { checkOptions } from "../utils/options.js";
import { show } from "../utils/text.js";

/** The abbreviation where there is no company, or it has none. */
export const DEFAULT_COMPANY_ABBR = "CO";
/** The prefix of a name without any Latin letter or digit. */
export const DEFAULT_NAME_PREFIX = "UNK";
/** The least number of digits in an ID. */
export const DEFAULT_PADDING = 3;
/** How many characters of the name start an ID. */
export const MAX_PREFIX_LENGTH = 3;
/** The `field` of the counters' rows in `tabSingles`. */
export const SERIES_FIELDNAME_KEY = "current_value";

/** What an app can override, under `custom_naming` in its hooks. */
export interface NamingSettings {
  readonly DEFAULT_COMPANY_ABBR: string;
  readonly DEFAULT_NAME_PREFIX: string;
  readonly DEFAULT_PADDING: number;
  readonly MAX_PREFIX_LENGTH: number;
  readonly SERIES_FIELDNAME_KEY: string;
  readonly get_name_prefix?: (name: string) => string;
  readonly get_company_abbr?: (company: string | null) => string | Promise<string>;
}

const DEFAULTS: NamingSettings = {
  DEFAULT_COMPANY_ABBR,
  DEFAULT_NAME_PREFIX,
  DEFAULT_PADDING,
  MAX_PREFIX_LENGTH,
  SERIES_FIELDNAME_KEY,
};
const HELPERS = ["get_name_prefix", "get_company_abbr"];

const bySite = new WeakMap<Runtime, NamingSettings>();

/** The settings of the current site. */
export function namingSettings(): NamingSettings {
  const runtime = findRuntime();
  return runtime ? entry(bySite, runtime, () => readSettings(runtime)) : DEFAULTS;
}

function readSettings({ apps }: Runtime): NamingSettings {
  for (const { label, hooks } of apps) {
    const place = `${label}: custom_naming`;
    checkOptions(place, hooks.custom_naming ?? {}, [...Object.keys(DEFAULTS), ...HELPERS], ConfigurationError);
    for (const [key, value] of Object.entries(hooks.custom_naming ?? {})) {
      const type = HELPERS.includes(key) ? "function" : typeof Reflect.get(DEFAULTS, key);
      if (
        typeof value !== type ||
        (typeof value === "number" && !(Number.isInteger(value) && value > 0 && value <= 15))
      ) {
        throw new ConfigurationError(
          `${place}.${key} must be a ${type === "number" ? "whole number from 1 to 15" : type}, not ${show(value)}.`,
        );
      }
    }
  }
  return Object.assign({}, DEFAULTS, ...apps.map((app) => app.hooks.custom_naming));
}
