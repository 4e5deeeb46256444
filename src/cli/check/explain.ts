import ts from "typescript";
import type { Catalog } from "../../meta/catalog.js";
import { show, suggest } from "../../utils/text.js";

type Chain = ts.DiagnosticMessageChain;

const NO_OVERLOAD = 2769;
const NOTHING_IN_COMMON = 2559;
/** The complaints about a key or name that is not known. */
const UNKNOWN_NAME = [2353, 2561, 2820];
/** A DocType's values, which the compiler writes out in full. */
const SPELT_OUT_TYPE = /(?<=does not exist) in type '.{80,}'(?=\.( |$))/m;
/** A name that fits none of the types of document/doctype-types.ts. */
const WRONG_NAME =
  /^\w+( of type)? '"(.*)"' is not assignable to .*?'(?:Installed'|(?:TermOf|ColumnOf|FieldName)<"(.*?)">)/;

/** The compiler's message, in terms of DocTypes and fields where it is about those. */
export function explain(catalog: Catalog, text: string | Chain): string {
  const message =
    typeof text !== "string" && text.code === NO_OVERLOAD
      ? reasonOf(text)
      : ts.flattenDiagnosticMessageText(text, "\n");
  const [, , name, doctype] = WRONG_NAME.exec(message) ?? [];
  if (name === undefined) return message.replace(SPELT_OUT_TYPE, " here");
  if (doctype === undefined) return `There is no DocType ${show(name)}.${catalog.suggest(name)}`;
  const meta = catalog.find(doctype);
  if (!meta || meta.has_field(name)) return message;
  return `${doctype} has no field ${show(name)}.${suggest(name, meta.get_valid_columns())}`;
}

/** Where no overload fits, the compiler tells of each. The one that names a wrong field is the one that was meant. */
function reasonOf(chain: Chain): string {
  const leaves = (link: Chain): Chain[] => (link.next?.length ? link.next.flatMap(leaves) : [link]);
  const reasons = leaves(chain);
  const likeliest = [
    reasons.filter(({ code }) => UNKNOWN_NAME.includes(code)),
    reasons.filter(({ code }) => code !== NOTHING_IN_COMMON),
  ].find((some) => some.length > 0);
  return [...new Set((likeliest ?? reasons).map(({ messageText }) => messageText))].join("\n  Or: ");
}
