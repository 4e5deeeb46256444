import type { Column } from "../../meta/column.js";
import type { Meta } from "../../meta/meta.js";
import type { Row } from "../connection/driver.js";

/** A document that has a `unique_ignore_case` value, and its spelling of it. */
export interface Holder {
  readonly name: string;
  readonly value: string;
}

/**
 * How to write to tables that another program made and goes on using. They lack the unique keys that frappino's own
 * statements rely on. A database that frappino made has no Layout.
 */
export interface Layout {
  /** Keeps all other writers from a Single until the transaction ends. */
  lockSingle(meta: Meta): Promise<void>;
  /** Locks counters of `tabSingles`, gives each what `next` makes of its value, and returns the results. */
  changeCounters(
    keys: readonly string[],
    field: string,
    next: (current: number, index: number) => number,
  ): Promise<number[]>;
  /** The next name of a foreign autoincrement DocType. */
  nextSerial(meta: Meta): Promise<number>;
  /** Sees to it that `nextSerial` gives only higher numbers. */
  passSerial(meta: Meta, number: number): Promise<void>;
  /** The documents that have this value of a foreign column, by the rule of `unique_ignore_case`. */
  findHolders(meta: Meta, column: Column, value: unknown): Promise<Holder[]>;
  /** Refuses rows of a foreign DocType that would repeat a `unique_ignore_case` value. Each has a name and what changes. */
  guardRows(meta: Meta, rows: readonly Row[]): Promise<void>;
  /** Hears of each write. Without names, any document of the DocType may have changed; "*" stands for every DocType. */
  wrote(doctype: string, names?: readonly unknown[]): void;
}
