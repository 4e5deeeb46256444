import { h } from "./dom.js";

const INPUT_TYPES = { Check: "checkbox", Date: "date", Password: "password" };
let lists = 0;

/** The controls for a DocType's fields. They write what is typed into `values`. */
export function controls(meta, values) {
  return meta.fields.map((field) => {
    if (field.child) return rowsEditor(field, (values[field.fieldname] ??= []));
    return h(
      "label",
      { class: "field" },
      h("span", { class: field.reqd && "required" }, field.label),
      control(field, values),
    );
  });
}

function control({ fieldname, fieldtype, kind, choices, reqd, read_only }, values) {
  const common = {
    name: fieldname,
    "aria-required": reqd && "true",
    input: ({ target }) => (values[fieldname] = fieldtype === "Check" ? target.checked : target.value || null),
  };
  const value = values[fieldname];
  if (fieldtype === "Select") {
    const options = choices.map((choice) => h("option", { selected: choice === value }, choice));
    return h("select", { ...common, disabled: read_only }, options);
  }
  if (/Text|Code|Editor|JSON/.test(fieldtype)) return h("textarea", { ...common, rows: 2, readonly: read_only }, value);
  const list = choices && `choices-${++lists}`;
  const input = h("input", {
    ...common,
    type: INPUT_TYPES[fieldtype] ?? "text",
    inputmode: kind === "number" && "decimal",
    autocomplete: "off",
    readonly: read_only,
    list,
    [fieldtype === "Check" ? "checked" : "value"]: fieldtype === "Check" ? Boolean(value) : value,
  });
  return list
    ? h(
        "span",
        {},
        input,
        h(
          "datalist",
          { id: list },
          choices.map((choice) => h("option", { value: choice })),
        ),
      )
    : input;
}

function rowsEditor(field, rows) {
  const list = h("div");
  const add = h("button", { type: "button", click: () => draw(rows.push({})) }, "Add row");
  function draw(focused) {
    list.replaceChildren(
      ...rows.map((row, n) => {
        const click = () => (rows.splice(n, 1), draw(), add.focus());
        const remove = h("button", { type: "button", click }, `Remove row ${n + 1}`);
        return h(
          "div",
          { class: "row", role: "group", "aria-label": `Row ${n + 1}` },
          controls(field.child, row),
          remove,
        );
      }),
    );
    if (focused) list.children[focused - 1].querySelector("input, select, textarea")?.focus();
  }
  draw();
  return h("fieldset", {}, h("legend", { class: field.reqd && "required" }, field.label), list, add);
}
