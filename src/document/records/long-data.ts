import type { Row } from "../../db/connection/driver.js";
import { selectRows } from "../../db/query/select.js";
import { deleteRows } from "../../db/storage/rows.js";
import type { Owner } from "../../db/storage/secrets.js";
import { DataError } from "../../errors.js";
import type { Value } from "../../meta/field-types.js";
import type { Runtime } from "../../site/runtime.js";
import { chunks } from "../../utils/lists.js";
import { cstr } from "../../utils/text.js";
import { insertRecord } from "./records.js";

// A Version or a Deleted Document can be larger than any statement that stored the document. Its JSON then lies in
// pieces: Versions of the record itself, which no Version of a real document can be mistaken for.

/** Room for a record's other values. */
const MARGIN_BYTES = 4096;

const markOf = (name: unknown): string => `<${name}>`;
const piecesOf = (doctype: string, name: unknown): Row => ({ ref_doctype: doctype, docname: markOf(name) });

/** Stores a record whose `data` is JSON of any size. If that needs pieces, `data` holds `abridged()` and their number. */
export async function insertWithData(
  runtime: Runtime,
  doctype: string,
  values: Row,
  data: unknown,
  abridged: (room: number) => object = () => ({}),
): Promise<string> {
  const json = JSON.stringify(data);
  const room = runtime.db.driver.maxStatementBytes - MARGIN_BYTES;
  if (Buffer.byteLength(json) <= room) return insertRecord(runtime, doctype, { ...values, data: json });

  const pieces: string[] = [];
  for (let start = 0; start < json.length;) {
    let end = start + Math.floor(room / 3);
    // Half of a surrogate pair could not be stored.
    if (/[\ud800-\udbff]/.test(json.charAt(end - 1))) end--;
    pieces.push(json.slice(start, end));
    start = end;
  }
  const head = JSON.stringify({ ...abridged(room - MARGIN_BYTES), pieces: pieces.length });
  const name = await insertRecord(runtime, doctype, { ...values, data: head });
  for (const [index, piece] of pieces.entries())
    await insertRecord(runtime, "Version", { ...piecesOf(doctype, name), idx: index + 1, data: piece });
  return name;
}

/** The whole JSON of a record that `insertWithData` stored without an abridgement. */
export async function wholeData({ db, catalog }: Runtime, doctype: string, record: Row): Promise<string> {
  const count = /^\{"pieces":(\d+)\}$/.exec(cstr(record.data))?.[1];
  if (!count) return cstr(record.data);
  const rows = await selectRows(db, catalog.get("Version"), {
    fields: ["idx", "data"],
    filters: piecesOf(doctype, record.name),
  });
  if (rows.length !== Number(count))
    throw new DataError(`${doctype} ${record.name} is incomplete: ${rows.length} of its ${count} pieces are left.`);
  const ordered = rows.sort((a, b) => Number(a.idx) - Number(b.idx));
  return ordered.map((row) => row.data).join("");
}

/** Deletes the pieces of a document that goes for good: its own if it is such a record, and those of its Versions. */
export async function deletePieces({ db, catalog }: Runtime, [doctype, name]: Owner): Promise<void> {
  if (db.driver.maxStatementBytes === Infinity) return;
  const meta = catalog.get("Version");
  const namesOf = async (filters: unknown): Promise<Value[]> =>
    (await selectRows(db, meta, { filters })).map((row) => row.name ?? null);
  const pieces = await namesOf(piecesOf(doctype, name));
  for (const versions of chunks(await namesOf({ ref_doctype: doctype, docname: name }), 500))
    pieces.push(...(await namesOf({ ref_doctype: "Version", docname: ["in", versions.map(markOf)] })));
  if (pieces.length > 0) await deleteRows(db, meta, pieces);
}
