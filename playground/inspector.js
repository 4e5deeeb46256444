import { h, table } from "./dom.js";

/** All that is known of one step. `earlier` is the same document at the step before, to mark what changed. */
export function inspect(step, document, earlier) {
  const { type, caption, source, sql, values, text, error } = step;
  const title = type === "hook" ? `${step.doctype} · ${step.event}` : type === "sql" ? "Statement" : type;
  return [
    h("h3", {}, type === "story" ? caption : title),
    type !== "story" && h("p", {}, type === "sql" ? `It ${caption}.` : caption),
    text && h("blockquote", {}, text),
    error && h("p", { class: "thrown" }, error),
    type === "hook" && !step.handler && h("p", { class: "quiet" }, "The app has no code for this hook."),
    source &&
      h("figure", {}, h("figcaption", {}, source.place ?? step.handler), h("pre", { tabindex: 0 }, source.text)),
    sql &&
      h("details", {}, h("summary", {}, "SQL"), h("pre", { class: "wrap" }, `${sql}\n\n${JSON.stringify(values)}`)),
    document && showDocument(document, earlier?.doctype === document.doctype ? earlier : document),
  ].filter(Boolean);
}

function showDocument({ doctype, fields, tables }, earlier) {
  const cell = (value, before) =>
    h(value === before ? "span" : "mark", { class: value === null && "quiet" }, JSON.stringify(value));
  const own = Object.entries(fields).map(([name, value]) =>
    h("div", {}, h("dt", {}, name), h("dd", {}, cell(value, earlier.fields[name]))),
  );
  const ofRows = Object.entries(tables).map(([name, { length, rows }]) => {
    const columns = Object.keys(rows[0] ?? {});
    const cells = rows.map((row, n) =>
      columns.map((column) => cell(row[column], earlier.tables[name]?.rows[n]?.[column])),
    );
    const count =
      rows.length < length
        ? `the first ${rows.length} of ${length} rows`
        : `${length} ${length === 1 ? "row" : "rows"}`;
    return h("div", { class: "wide" }, h("h4", {}, `${name}: ${count}`), rows.length > 0 && table(columns, cells));
  });
  return h("div", { class: "document" }, h("h4", {}, `The ${doctype} in memory`), h("dl", {}, own), ofRows);
}
