export { get_new_id, run_migration } from "./migration/run.js";
export type { MigrationOptions, MigrationResult, RecordOutcome } from "./migration/types.js";
export { CUSTOMER, type Party, SUPPLIER } from "./counter-keys.js";
export { next_party_id, refuse_duplicate, reserve_party_id } from "./party.js";
export { get_company_abbr, get_name_prefix } from "./prefix.js";
export {
  DEFAULT_COMPANY_ABBR,
  DEFAULT_NAME_PREFIX,
  DEFAULT_PADDING,
  MAX_PREFIX_LENGTH,
  SERIES_FIELDNAME_KEY,
} from "./settings.js";
