/** The ancestor of every error that frappino throws. `name` is the class name. */
export class FrappeError extends Error {
  /** The status that the REST API answers with. */
  readonly http_status_code: number = 500;
  /** The heading that `frappe.throw` was given. */
  declare title?: string;

  constructor(message?: string, options?: ErrorOptions) {
    super(message, options);
    this.name = new.target.name;
  }
}

/** A document or an argument breaks a rule. What `frappe.throw` throws by default. */
export class ValidationError extends FrappeError {
  override readonly http_status_code: number = 417;
}
/** A `set_only_once` field, `owner` or `creation` was changed. */
export class CannotChangeConstantError extends ValidationError {}
/** A text is longer than its column. */
export class CharacterLengthExceededError extends ValidationError {}
/** For an app to throw when documents link to each other in a circle. */
export class CircularLinkingError extends ValidationError {}
/** A query names a field that does not exist, or cannot be understood. */
export class DataError extends ValidationError {}
/** For an app to throw when a value is too long. frappino's own is CharacterLengthExceededError. */
export class DataTooLongException extends ValidationError {}
/** The move between draft, submitted and cancelled is not allowed. */
export class DocstatusTransitionError extends ValidationError {}
/** No such document or DocType. */
export class DoesNotExistError extends ValidationError {
  override readonly http_status_code: number = 404;
}
/** A table that needs rows has none. */
export class EmptyTableError extends ValidationError {}
/** A period ends before it starts. */
export class InvalidDates extends ValidationError {}
/** An Email field holds something else. */
export class InvalidEmailAddressError extends ValidationError {}
/** A Data field with the option `Name` holds something else. */
export class InvalidNameError extends ValidationError {}
/** A naming series cannot be read. */
export class InvalidNamingSeriesError extends ValidationError {}
/** A Phone field holds something else. */
export class InvalidPhoneNumberError extends ValidationError {}
/** Another document links to the one being deleted or cancelled. */
export class LinkExistsError extends ValidationError {}
/** A Link points to nothing, or to a document that its filters exclude. */
export class LinkValidationError extends ValidationError {}
/** A submittable document links to a cancelled one. */
export class CancelledLinkError extends LinkValidationError {}
/** Required fields are empty. */
export class MandatoryError extends ValidationError {}
/** A node of a tree cannot be deleted, or made a leaf, while it has children. */
export class NestedSetChildExistsError extends ValidationError {}
/** A group and a leaf cannot be merged. */
export class NestedSetInvalidMergeError extends ValidationError {}
/** A tree that may have one root would have several. */
export class NestedSetMultipleRootsError extends ValidationError {}
/** A node would be its own ancestor. */
export class NestedSetRecursionError extends ValidationError {}
/** A `non_negative` field is below zero. */
export class NonNegativeError extends ValidationError {}
/** The document was changed by someone else after it was loaded. */
export class TimestampMismatchError extends ValidationError {}
/** Another document has the same value in a `unique` field. */
export class UniqueValidationError extends ValidationError {}
/** A field without `allow_on_submit` was changed after submit. */
export class UpdateAfterSubmitError extends ValidationError {}

/** A document cannot have this name. */
export class NameError extends FrappeError {
  override readonly http_status_code: number = 409;
}
/** The name, or the value of a `unique_ignore_case` field, is taken. */
export class DuplicateEntryError extends NameError {}

/** The current user may not do this. */
export class PermissionError extends FrappeError {
  override readonly http_status_code: number = 403;
}
/** The credentials of a request are wrong. */
export class AuthenticationError extends FrappeError {
  override readonly http_status_code: number = 401;
}

/** The transaction conflicted with others on every attempt. Nothing was stored. */
export class QueryDeadlockError extends FrappeError {}
/** A lock was not granted in time. */
export class QueryTimeoutError extends FrappeError {}
/** The database refused a statement. */
export class DatabaseError extends FrappeError {}
/** The database cannot be reached, or the connection broke before the commit. */
export class DatabaseConnectionError extends DatabaseError {}
/** The connection broke during the commit: the transaction may or may not be stored. */
export class UnknownOutcomeError extends DatabaseError {}
/** A transaction was misused, as by committing from a hook or saving without end. */
export class TransactionError extends FrappeError {}
/** A DocType, `hooks.ts` or the options of a site are wrong. */
export class ConfigurationError extends FrappeError {}
/** A schema change was refused because it would lose data or cannot be stored. */
export class MigrationError extends FrappeError {}
