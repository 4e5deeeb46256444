import { CharacterLengthExceededError, ValidationError } from "../errors.js";
import { rounded } from "../utils/numbers.js";
import { isBlank, show, unscrub } from "../utils/text.js";
import type { DocField } from "./definition.js";
import { FIELD_TYPES, type FieldType, type Kind, type Value } from "./field-types.js";

const TEXT_BYTES = 65_535;
const MAX_BIGINT = 2n ** 63n - 1n;
const READY_LENGTH: Partial<Record<Kind, number>> = { date: 10, datetime: 26, time: 15 };

/** A field that holds one value: how that value is cast, checked against its SQL type, and stored. */
export class Column {
  readonly name: string;
  readonly label: string;
  readonly type: FieldType;
  readonly sqlType: string;
  private readonly maxLength: number = Infinity;
  private readonly limit: number = Infinity;
  private readonly scale: number = 0;

  constructor(readonly field: DocField) {
    this.name = field.fieldname;
    this.label = field.label || unscrub(field.fieldname).trim();
    this.type = FIELD_TYPES[field.fieldtype];
    this.sqlType = this.type.column ?? "";
    if (field.length && this.sqlType.startsWith("varchar")) this.sqlType = `varchar(${field.length})`;
    if (field.fieldtype === "Int" && (field.length ?? 0) > 11) this.sqlType = "bigint(20)";

    const [base, size, scale] = this.sqlType.split(/[(,)]/);
    if (base === "varchar") this.maxLength = Number(size);
    if (base === "int") this.limit = 2 ** 31;
    if (base === "bigint") this.limit = 2 ** 53;
    if (base === "decimal") [this.limit, this.scale] = [10 ** (Number(size) - Number(scale)), Number(scale)];
  }

  /** The value in the field's type, or as it was if it has no such form: a hook may still mend it. */
  cast(value: unknown): unknown {
    if (value === null || value === undefined) return this.field.fieldtype === "Check" ? 0 : null;
    const cast = this.type.cast(value);
    return cast === undefined ? value : cast;
  }

  /** The value as the database will hold it. Two values are the same if these are. */
  stored(value: unknown): Value {
    const cast = this.cast(value) as Value;
    if (cast === null) return this.type.zero ? 0 : null;
    if (typeof cast === "number") return this.scale && !Number.isInteger(cast) ? rounded(cast, this.scale) : cast;
    return this.field.unique && isBlank(cast) ? null : cast;
  }

  /** A value from the database in the field's type. Rows loaded by SQL can hold any form. */
  read(value: unknown): Value {
    if (value === null || value === undefined) return null;
    const { kind } = this.type;
    const isReady =
      typeof value === "string" ? kind === "text" || value.length === READY_LENGTH[kind] : kind === "number";
    return (isReady ? value : this.cast(value)) as Value;
  }

  /** Whether two values count as one. Null and "" do. */
  same(a: unknown, b: unknown): boolean {
    return a === b || (this.stored(a) ?? "") === (this.stored(b) ?? "");
  }

  /** Refuses a value that the column would reject, cut or change. `owner` starts the message. */
  check(value: unknown, owner: () => string): void {
    if (value === null || value === undefined) return;
    const cast = this.type.cast(value);
    const subject = (): string => `${owner()}: ${this.describe()}`;
    if (cast === undefined) {
      const shown = this.field.fieldtype === "Password" ? typeof value : show(value);
      throw new ValidationError(`${subject()} must be ${this.type.expects}, not ${shown}.`);
    }
    if (this.type.kind === "number" && cast !== null && !this.holds(cast)) {
      const more = this.sqlType.startsWith("bigint") ? `, or be a text of digits within ±${MAX_BIGINT}` : "";
      throw new CharacterLengthExceededError(
        `${subject()} cannot hold ${cast}: it must lie within ±${this.limit - 1}${more}.`,
      );
    }
    if (typeof cast !== "string") return;
    if (cast.length > this.maxLength && [...cast].length > this.maxLength) {
      throw new CharacterLengthExceededError(
        `${subject()} has ${[...cast].length} characters; the limit is ${this.maxLength}.`,
      );
    }
    if (this.sqlType === "text" && Buffer.byteLength(cast) > TEXT_BYTES) {
      throw new CharacterLengthExceededError(`${subject()} is longer than ${TEXT_BYTES} bytes. Make it a Long Text.`);
    }
    if (!cast.isWellFormed()) throw new ValidationError(`${subject()} holds half of a Unicode surrogate pair.`);
  }

  /** `Customer Name (customer_name)`: a message serves those who fill in forms and those who write code. */
  describe(): string {
    return `${this.label} (${this.name})`;
  }

  private holds(number: number | string): boolean {
    if (typeof number === "number") return number < this.limit && number >= -this.limit + (this.scale ? 1 : 0);
    return this.sqlType.startsWith("bigint") && BigInt.asIntN(64, BigInt(number)) === BigInt(number);
  }
}
