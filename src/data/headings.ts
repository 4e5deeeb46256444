import { ValidationError } from "../errors.js";
import type { Column } from "../meta/column.js";
import type { DocField } from "../meta/definition.js";
import type { Meta } from "../meta/meta.js";
import { cstr, show, suggest, unscrub } from "../utils/text.js";
import { unguard } from "./cells/text.js";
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

/** What Frappe calls the standard fields. */
const STANDARD_LABELS: Record<string, string[]> = {
  name: ["ID"],
  docstatus: ["Document Status"],
  owner: ["Owner", "Created By"],
  creation: ["Created On"],
  modified: ["Last Updated On"],
  modified_by: ["Last Updated By"],
  idx: ["Index"],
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
  private readonly targets = new Map<string, Target>();
  private readonly spellings = new Map<Target, string[]>();

  constructor(private readonly meta: Meta) {
    const tables = meta.tables.filter((table) => meta.children.some((child) => child.name === table.options));
    const add = (text: string, target: Target): void => {
      // As in Frappe, a label that two fields share means the first.
      if (this.targets.has(keyOf(text))) return;
      this.targets.set(keyOf(text), target);
      this.spellings.get(target)?.push(text);
    };
    const all = [undefined, ...tables].flatMap((table) => {
      const { columns, ownColumns } = table ? meta.child(table) : meta;
      const standard = columns.filter((column) => !ownColumns.includes(column));
      return [...standard.slice(0, 1), ...ownColumns, ...standard.slice(1)].map((column): Target => ({
        column,
        table,
      }));
    });
    for (const target of all) this.spellings.set(target, []);
    for (const target of all) for (const text of spell(target)) add(text, target);
    for (const target of all)
      add(target.table ? `${target.table.fieldname}.${target.column.name}` : target.column.name, target);
    for (const target of all.filter(({ table }) => !table))
      add(`${target.column.label} (${target.column.name})`, target);
  }

  /** Every field, with the heading that export gives it. */
  get all(): (Target & { text: string })[] {
    return [...this.spellings].map(([target, [text = ""]]) => ({ ...target, text }));
  }

  /** How many of a line's cells are headings. */
  readonly count = (cells: readonly Cell[]): number => cells.filter((cell) => this.find(cell)).length;

  /** Refuses a heading that names no field, or one that another names too. */
  read({ number, cells }: Line): Heading[] {
    const [headings, faults]: [Heading[], string[]] = [[], []];
    cells.forEach((cell, index) => {
      if (isEmpty(cell)) return;
      const [target, text] = [this.find(cell), cstr(cell).trim()];
      const twin = headings.find(({ column, table }) => column === target?.column && table === target.table);
      if (!target) faults.push(`${this.meta.name} has no field ${show(text)}.${this.advise(text)}`);
      else if (twin) faults.push(`${show(twin.text)} and ${show(text)} both name the field ${target.column.name}.`);
      else headings.push({ ...target, index, text });
    });
    if (faults.length === 0) return headings;
    throw new ValidationError(`The headings on line ${number} do not fit. ${faults.slice(0, 20).join(" ")}`);
  }

  private find(cell: Cell): Target | undefined {
    return typeof cell === "string" && cell.length < 400 ? this.targets.get(keyOf(cell)) : undefined;
  }

  private advise(text: string): string {
    const known = [...this.spellings.values()].flat();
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
  if (!table) return labels;
  const tables = [table.label || unscrub(table.fieldname), table.fieldname];
  return labels.flatMap((label) => tables.map((name) => `${label} (${name})`));
}
