import { GUEST } from "../context.js";
import { quote } from "../db/connection/driver.js";
import { type Bind, nameAsText } from "../db/query/sources.js";
import type { PermissionType } from "../meta/definition.js";
import type { Value } from "../meta/field-types.js";
import type { Meta } from "../meta/meta.js";
import type { Runtime } from "../site/runtime.js";
import { cstr, nameKey } from "../utils/text.js";
import { ALL, rolesOf } from "./roles.js";
import { DOCSHARE, hasRules } from "./tables.js";

/** The rights that a share can give. */
export const SHARED_RIGHTS = ["read", "write", "submit", "share"] as const;
export type SharedRight = (typeof SHARED_RIGHTS)[number];

const SHARES = `${quote(`tab${DOCSHARE}`)} AS _share`;

function givenTo(user: string, right: SharedRight, bind: Bind): string {
  return `(_share.user = ${bind(user)}${user === GUEST ? "" : " OR _share.everyone = 1"}) AND _share.${quote(right)} = 1`;
}

/** A disabled user keeps no share. */
async function mayHaveShares(runtime: Runtime, user: string): Promise<boolean> {
  return (user === GUEST || (await rolesOf(runtime, user)).includes(ALL)) && hasRules(runtime, DOCSHARE);
}

/** Whether a share gives the user a right to that document, or without a name to any of the DocType. */
export async function isShared(
  runtime: Runtime,
  meta: Meta,
  name: unknown,
  ptype: PermissionType,
  user: string,
): Promise<boolean> {
  const right = ["select", "print", "email"].includes(ptype) ? "read" : SHARED_RIGHTS.find((each) => each === ptype);
  if (!right || !(await mayHaveShares(runtime, user))) return false;
  const values: Value[] = [];
  const bind: Bind = (value) => (values.push(value), "?");
  const sql =
    `SELECT 1 FROM ${SHARES} WHERE _share.share_doctype = ${bind(meta.name)} AND ${givenTo(user, right, bind)}` +
    `${name === undefined ? "" : ` AND _share.share_name = ${bind(cstr(name))}`} LIMIT 1`;
  return (await runtime.db.query(sql, values)).rows.length > 0;
}

/** Tells whether the user may read any document of a DocType through a share. */
export async function sharedDocTypes(runtime: Runtime, user: string): Promise<(meta: Meta) => boolean> {
  const { db } = runtime;
  const doctypes = await db.cache.get(`shares:${user}`, [DOCSHARE, "User"], async () => {
    if (!(await mayHaveShares(runtime, user))) return [];
    const sql = `SELECT DISTINCT share_doctype FROM ${SHARES} WHERE ${givenTo(user, "read", () => "?")}`;
    return (await db.query(sql, [user])).rows.map((row) => nameKey(row.share_doctype));
  });
  return (meta) => doctypes.includes(nameKey(meta.name));
}

/** The condition that a document is shared with the user. Where it is one of several, it is tested row by row. */
export function sharedCondition(meta: Meta, user: string, bind: Bind, isAlternative: boolean): string {
  const shares = `SELECT _share.share_name FROM ${SHARES} WHERE _share.share_doctype = ${bind(meta.name)} AND ${givenTo(user, "read", bind)}`;
  return isAlternative
    ? `EXISTS (${shares} AND _share.share_name = ${nameAsText(meta)})`
    : `${quote(meta.table)}.name IN (${shares})`;
}
