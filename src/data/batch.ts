import type { Document } from "../document/document.js";
import { checkStoredLinks } from "../document/operations/import.js";
import {
  ConfigurationError,
  DuplicateEntryError,
  FrappeError,
  LinkValidationError,
  QueryTimeoutError,
  ValidationError,
} from "../errors.js";
import type { Runtime } from "../site/runtime.js";
import { plainText, printable } from "../utils/markup.js";
import { cstr, messageOf } from "../utils/text.js";
import { type Given, orderByLinks } from "./order.js";

/** A record that was stored, or in a dry run would be. */
export interface ImportedRecord {
  /** Its first line in a spreadsheet, or its position in a JSON list, from 1. */
  readonly line: number;
  readonly doctype: string;
  readonly name: string;
  readonly outcome: "inserted" | "updated" | "unchanged";
}

/** A record that was refused. */
export interface ImportFailure {
  /** Its first line in a spreadsheet, or its position in a JSON list, from 1. */
  readonly line: number;
  /** The class of the error, such as "DuplicateEntryError". */
  readonly error: string;
  readonly message: string;
}

/** What an import did, in the order of the file. */
export interface ImportResult {
  readonly records: readonly ImportedRecord[];
  /** With `skip_errors`, the records that were left out. */
  readonly failures: readonly ImportFailure[];
  /** With `skip_errors`, the file that holds them. */
  readonly errors_file?: string;
}

/** Some records of a file are bad, so none was stored. */
export class DataImportError extends ValidationError {
  constructor(
    message: string,
    /** Every bad record. */
    readonly failures: readonly ImportFailure[],
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export interface BatchOptions {
  /** Run all hooks and checks, then roll back. */
  dry_run?: boolean;
  /** Called after each record. */
  on_progress?: (done: number, total: number) => void;
  /** Hears what was guessed or left out. Default: printed to stderr. */
  on_warning?: (text: string) => void;
}

export function warnerOf({ on_warning }: BatchOptions): (text: string) => void {
  return on_warning ?? ((text) => console.error(printable(text)));
}

export interface Stored {
  readonly doc: Document;
  readonly outcome: ImportedRecord["outcome"];
  /** Whether its Links are still to be checked, once all records are there. */
  readonly isUnchecked?: boolean;
}

/** The records of a file, by their place in it. */
export interface Source {
  readonly file: string;
  /** What `lineOf` counts. */
  readonly unit: "line" | "record";
  readonly size: number;
  /** Whether its records may link to each other. */
  readonly isLinked: boolean;
  lineOf(place: number): number;
  read(place: number): Given;
  /** `isEarly` says that it links to a record that cannot be stored before it. */
  store(record: Given, line: number, isEarly: boolean): Promise<Stored>;
  /** Runs last, if all records are stored. */
  finish?(): Promise<void>;
  /** Puts the bad records by, so that the good ones may be committed. */
  setAside?(places: readonly number[]): Promise<void>;
}

/** Ends a transaction that is not to be committed. */
class Abandon extends Error {}

/** Stores the records of a source in one transaction, each in a savepoint, so that every bad one is found. */
export class Batch {
  private readonly stored = new Map<number, ImportedRecord>();
  private readonly failed = new Map<number, ImportFailure>();
  private readonly unchecked: number[] = [];
  /** Records whose Links failed after they were stored. The next attempt leaves them out. */
  private readonly doomed = new Map<number, ImportFailure>();
  /** The first error that is no refusal. Its stack leads to the hook. */
  private bug?: unknown;

  constructor(
    private readonly runtime: Runtime,
    private readonly source: Source,
    private readonly options: BatchOptions,
  ) {}

  async run(): Promise<ImportResult> {
    const { source, failed, doomed } = this;
    const { db } = this.runtime;
    const isOutermost = !db.scope;
    const plan = source.isLinked
      ? orderByLinks(Array.from({ length: source.size }, (_, place) => this.peek(place)))
      : undefined;
    for (let isSettled = false; !isSettled;) {
      const known = doomed.size;
      const attempt = async (): Promise<void> => {
        if (isOutermost) db.forgetMemory();
        await this.storeAll(plan?.order ?? [...Array(source.size).keys()], plan?.circular);
        await this.checkLinks();
        if (failed.size === 0) await source.finish?.();
        isSettled = !source.setAside || doomed.size === known;
        if (!isSettled || this.options.dry_run || (failed.size > 0 && !source.setAside)) throw new Abandon();
        if (failed.size > 0) await source.setAside?.([...failed.keys()].sort((a, b) => a - b));
      };
      await db.transaction(attempt).catch((error: unknown) => {
        if (!(error instanceof Abandon)) throw error;
      });
    }
    const byLine = <T extends { line: number }>(some: Map<number, T>): T[] =>
      [...some.values()].sort((a, b) => a.line - b.line);
    const [records, failures] = [byLine(this.stored), this.traceDuplicates(byLine(failed))];
    if (failures.length === 0 || source.setAside) return { records, failures };
    const lines = failures.map(({ line, message }) => `${source.file}, ${source.unit} ${line}: ${message}`);
    const count = `${failures.length} of ${source.size} ${source.size === 1 ? "record" : "records"}`;
    throw new DataImportError(`Nothing was imported: ${count} failed.\n${lines.join("\n")}`, failures, {
      cause: this.bug,
    });
  }

  private peek(place: number): Given | undefined {
    try {
      return this.source.read(place);
    } catch {
      return undefined; // It fails again in its turn.
    }
  }

  private async storeAll(order: readonly number[], circular?: ReadonlySet<number>): Promise<void> {
    const { stored, failed, source } = this;
    // A deadlock starts all this again.
    stored.clear();
    failed.clear();
    this.unchecked.length = 0;
    for (const [place, failure] of this.doomed) failed.set(place, failure);
    for (let places = order.filter((place) => !failed.has(place)); places.length > 0;) {
      const [before, waiting]: [number, number[]] = [stored.size, []];
      for (const place of places) {
        failed.delete(place);
        const error = await this.storeOne(place, Boolean(circular?.has(place)));
        if (error instanceof LinkValidationError && source.isLinked) waiting.push(place);
        this.options.on_progress?.(stored.size + failed.size, source.size);
      }
      // A later record may have been given the name that an earlier one links to.
      places = stored.size > before ? waiting.reverse() : [];
    }
  }

  /** Returns why it failed, if it did. */
  private async storeOne(place: number, isEarly: boolean): Promise<unknown> {
    const { source } = this;
    const line = source.lineOf(place);
    try {
      const { doc, outcome, isUnchecked } = await source.store(source.read(place), line, isEarly);
      this.stored.set(place, { line, doctype: doc.doctype, name: cstr(doc.name), outcome });
      if (isUnchecked) this.unchecked.push(place);
      return undefined;
    } catch (error) {
      this.failed.set(place, this.failure(line, error));
      return error;
    }
  }

  private async checkLinks(): Promise<void> {
    const { runtime } = this;
    for (const place of this.unchecked) {
      const { line, doctype, name } = this.stored.get(place) as ImportedRecord;
      await checkStoredLinks(runtime, runtime.catalog.get(doctype), name).catch((error: unknown) => {
        for (const failures of [this.failed, this.doomed]) failures.set(place, this.failure(line, error));
      });
    }
  }

  /** Throws again what is no fault of one record. */
  private failure(line: number, error: unknown): ImportFailure {
    const isGeneral = error instanceof QueryTimeoutError || error instanceof ConfigurationError;
    if (isGeneral || this.runtime.db.scope?.transaction.fatal) throw error;
    const name = error instanceof Error ? error.name : "Error";
    if (error instanceof FrappeError) return { line, error: name, message: plainText(error.message) };
    this.bug ??= error;
    return { line, error: name, message: `${name}: ${messageOf(error)}` };
  }

  /** A duplicate's message names its twin, whose ID means nothing to the reader if it came from this very file. */
  private traceDuplicates(failures: readonly ImportFailure[]): ImportFailure[] {
    if (failures.length === 0) return [];
    const lines = new Map([...this.stored.values()].map(({ name, line }) => [name, line]));
    return failures.map((failure) => {
      if (failure.error !== DuplicateEntryError.name) return failure;
      const [, quoted, other] = /"(.*)" already exists(?: as (.*?) \(")?/.exec(failure.message) ?? [];
      const twin = lines.get(other ?? quoted ?? "");
      return twin
        ? { ...failure, message: `${failure.message} That is ${this.source.unit} ${twin} of this file.` }
        : failure;
    });
  }
}
