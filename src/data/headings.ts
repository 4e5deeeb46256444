import { ValidationError } from "../errors.js";
import type { Column } from "../meta/column.js";
import type { DocField } from "../meta/definition.js";
import type { Meta } from "../meta/meta.js";
import { entry } from "../utils/lists.js";
import { cstr, show, suggest, unscrub } from "../utils/text.js";
import { unguard } from "./cells/text.js";
import { namingColumn } from "./order.js";
import { type Cell, isEmpty, type Line } from "./sheets/sheet.js";

/** A field of a DocType, or of the rows in one of its tables. */
export interface Target {
  readonly column: Column;
  readonly table?: DocField;
}

/** A column of a file, and the field that it fills. */
export interface Heading extends Target {
  readonly index: number;
  readonly text: string;
}

/** A field under one of its headings. */
interface Spelling extends Target {
  readonly text: string;
}

const isSame = (a: Target, b: Target): boolean => a.column === b.column && a.table === b.table;

/** What Frappe calls the standard fields. */
const STANDARD_LABELS: Record<string, string[]> = {
  name: ["ID"],
  docstatus: ["Document Status"],
  owner: ["Owner", "Created By"],
  creation: ["Created On"],
  modified: ["Last Updated On"],
  modified_by: ["Last Updated By"],
  idx: ["Index", "Row Index"],
  parent: ["Parent"],
  parenttype: ["Parent Type"],
  parentfield: ["Parent Field"],
};

const keyOf = (text: string): string =>
  unguard(text)
    .normalize("NFKC")
    .toLowerCase()
    .replace(/\s*\(\s*/g, "(")
    .replace(/\s+/g, " ");

/** The headings that a DocType's fields go by. */
export class Headings {
  /** By key, the strongest claim first. */
  private readonly claims = new Map<string, Spelling[]>();
  private readonly spellings: Spelling[] = [];

  constructor(private readonly meta: Meta) {
    const tables = meta.tables.filter((table) => meta.children.some((child) => child.name === table.options));
    const all = [undefined, ...tables].flatMap((table) => {
      const { columns, ownColumns } = table ? meta.child(table) : meta;
      const standard = columns.filter((column) => !ownColumns.includes(column));
      return [...standard.slice(0, 1), ...ownColumns, ...standard.slice(1)].map((column): Target => ({
        column,
        table,
      }));
    });
    const naming = namingColumn(meta);
    const claim = (target: Target, text: string): void => {
      const spelling = { ...target, text };
      this.spellings.push(spelling);
      const claims = entry(this.claims, keyOf(text), () => []);
      // As in Frappe, a label that two fields share means the first of a document, and the last of a row.
      const isOwn = ({ column, table }: Target): boolean =>
        Boolean(table && meta.child(table).ownColumns.includes(column));
      claims.splice(isOwn(target) && claims.every(isOwn) ? 0 : claims.length, 0, spelling);
    };
    for (const target of all) for (const text of spell(target)) claim(target, text);
    for (const target of all) {
      const { column, table } = target;
      const path = table ? `${table.fieldname}.${column.name}` : column.name;
      for (const text of [path, `${column.label} (${path})`]) claim(target, text);
      // A row's fieldname may stand for its label, unless it is some field's label.
      for (const text of table ? inTable(column.name, table) : [])
        if (!this.claims.has(keyOf(text))) claim(target, text);
    }
    if (naming) claim({ column: naming }, `ID (${naming.label})`);
  }

  /** Every field, with a heading that means no other. */
  get all(): Spelling[] {
    const isClear = (spelling: Spelling): boolean => this.rivalsOf(spelling, spelling.text).length === 0;
    const firsts = this.spellings.filter((each, n, all) => all.findIndex((other) => isSame(each, other)) === n);
    return firsts.map((first) => this.spellings.find((each) => isSame(each, first) && isClear(each)) ?? first);
  }

  /** How many of a line's cells are headings. */
  readonly count = (cells: readonly Cell[]): number => cells.filter((cell) => this.find(cell)).length;

  /** Refuses a heading that names no field, or one that another names too. */
  read({ number, cells }: Line, warn: (text: string) => void): Heading[] {
    const [headings, faults]: [Heading[], string[]] = [[], []];
    cells.forEach((cell, index) => {
      if (isEmpty(cell)) return;
      const [target, text] = [this.find(cell), cstr(cell).trim()];
      const twin = target && headings.find((other) => isSame(other, target));
      if (!target) faults.push(`${this.meta.name} has no field ${show(text)}.${this.advise(text)}`);
      else if (twin) faults.push(`${show(twin.text)} and ${show(text)} both name the field ${target.column.name}.`);
      else {
        headings.push({ ...target, index, text });
        const [rival] = this.rivalsOf(target, text);
        if (rival)
          warn(
            `${show(text)} was taken for the field ${target.column.name}, though ${rival.column.name} goes by it too.`,
          );
      }
    });
    if (faults.length === 0) return headings;
    throw new ValidationError(`The headings on line ${number} do not fit. ${faults.slice(0, 20).join(" ")}`);
  }

  private find(cell: Cell): Target | undefined {
    const claims = typeof cell === "string" && cell.length < 400 ? this.claims.get(keyOf(cell)) : undefined;
    return claims?.find(({ text }) => text === cstr(cell).trim()) ?? claims?.[0];
  }

  /** The other fields that a heading may have meant. One that is spelt exactly has only exact rivals. */
  private rivalsOf(target: Target, text: string): Target[] {
    const claims = this.claims.get(keyOf(text)) ?? [];
    const exact = claims.filter((claim) => claim.text === text);
    return (exact.length > 0 ? exact : claims).filter((claim) => !isSame(claim, target));
  }

  private advise(text: string): string {
    const known = this.spellings.map((spelling) => spelling.text);
    const ofRow = known.find((each) => keyOf(each).startsWith(`${keyOf(text)}(`));
    const examples = this.all.filter(({ column }) => this.meta.ownColumns.includes(column)).slice(0, 8);
    const advice = ofRow ? ` Did you mean "${ofRow}"?` : suggest(text, known);
    return (
      advice || ` Remove the column, or use a heading such as ${examples.map((each) => show(each.text)).join(", ")}.`
    );
  }
}

function spell({ column, table }: Target): string[] {
  const labels = Object.hasOwn(STANDARD_LABELS, column.name) ? (STANDARD_LABELS[column.name] ?? []) : [column.label];
  return table ? labels.flatMap((label) => inTable(label, table)) : labels;
}

function inTable(text: string, table: DocField): string[] {
  return [table.label || unscrub(table.fieldname), table.fieldname].map((name) => `${text} (${name})`);
}
