/**
 * What a statement may do. A "lock" is a read that needs its transaction, a "setting" changes the session,
 * a "routine" runs statements that cannot be seen, and before a "definition" MariaDB commits.
 */
export type Kind = "read" | "lock" | "write" | "setting" | "routine" | "definition" | "control" | "empty";

// MariaDB runs what stands in /*! */, so that is no comment.
const LEADING_NOISE = /^(?:[\s(;]|--[^\n]*|#[^\n]*|\/\*M?!\d*|\/\*[^]*?\*\/)*/;
const COMMENTS = String.raw`--(?=\s)[^\n]*|/\*(?!M?!)[^]*?\*/|\x60[^\x60]*\x60`;
const NOT_CODE = {
  plain: new RegExp(String.raw`'[^']*'|"[^"]*"|--[^\n]*|${COMMENTS}`, "g"),
  escaped: new RegExp(String.raw`'[^'\\]*(?:\\[^][^'\\]*)*'|"[^"\\]*(?:\\[^][^"\\]*)*"|#[^\n]*|${COMMENTS}`, "g"),
};

const LOCKS = /\b(for\s+update|lock\s+in\s+share\s+mode|get_lock|release_lock)\b/i;

/** The first that fits counts. Anything else writes. */
const RULES: readonly [RegExp, Kind][] = [
  [/^begin\s+not\s+atomic\b.*\b(commit|rollback|start\s+transaction|autocommit)\b/is, "control"],
  [/^(begin\s+not\s+atomic|call|execute|if|case|loop|while|repeat|for)\b/i, "routine"],
  [/^(begin|start\s+transaction|commit|end|rollback|savepoint|release|xa|(un)?lock|use)\b/i, "control"],
  [/^set\b.*(?<![^@]@)\b(autocommit|completion_type)\b/is, "control"],
  [/^(create(\s+or\s+replace)?|drop)\s+temp(orary)?\s/i, "write"],
  [/^(create|alter|drop|truncate|rename|grant|revoke|flush|analyze|optimize|repair|check|vacuum)\b/i, "definition"],
  [/^(reset|backup|(un)?install|set\s+(password|default\s+role)|(cache|load)\s+index)\b/i, "definition"],
  [/^(set|pragma)\b/i, "setting"],
  [/^(show|explain|describe|desc|values)\b/i, "read"],
  [/^with\b(?!.*\b(insert|update|delete|replace)\b(?!\s*\())/is, "read"],
];

/** The statement with its texts, quoted names and comments blanked out, at the same length. */
export function codeOf(sql: string, backslashEscapes: boolean): string {
  return sql.replace(backslashEscapes ? NOT_CODE.escaped : NOT_CODE.plain, blank);
}

function blank(part: string): string {
  return " ".repeat(part.length);
}

export function kindOf(sql: string, backslashEscapes: boolean): Kind {
  const statement = sql.replace(LEADING_NOISE, "");
  if (/^select\b/i.test(statement)) return LOCKS.test(statement) ? "lock" : "read";
  if (/^(insert|update|delete|replace)\b/i.test(statement)) return "write";
  if (!statement) return "empty";
  const [, inner] = /^execute\s+immediate\s+['"](.*)/is.exec(statement) ?? [];
  const innerKind = inner && kindOf(inner, backslashEscapes);
  if (innerKind === "control" || innerKind === "definition") return innerKind;
  const code = codeOf(statement.replace(/`(\w+)`/g, " $1 "), backslashEscapes).replace(/\/\*M?!\d*|\*\//g, blank);
  const [prefix] = /^set\s+statement\b.*?\bfor\b/is.exec(code) ?? [];
  if (prefix) return kindOf(statement.slice(prefix.length), backslashEscapes);
  const kind = RULES.find(([rule]) => rule.test(code))?.[1] ?? "write";
  return kind === "read" && LOCKS.test(code) ? "lock" : kind;
}
