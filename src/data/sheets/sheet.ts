/** Text, or in a workbook also a number, a truth value, or a wall-clock time held as UTC. */
export type Cell = string | number | boolean | Date | null;

export interface Line {
  /** Where it starts in the file, from 1. */
  readonly number: number;
  readonly cells: readonly Cell[];
}

export interface Sheet {
  /** In a workbook. */
  readonly name?: string;
  /** In a text file with several columns. */
  readonly delimiter?: string;
  /** Those that are not empty. */
  readonly lines: readonly Line[];
}

/** How far down the headings may stand. */
export const MAX_TITLE_LINES = 30;
export const MAX_FILE_MEGABYTES = 50;
export const MAX_UNPACKED_MEGABYTES = 200;
export const MAX_CELLS = 10_000_000;

export function isEmpty(cell: Cell | undefined): boolean {
  return cell === undefined || cell === null || (typeof cell === "string" && cell.trim() === "");
}
