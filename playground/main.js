import { h, table } from "./dom.js";
import { controls } from "./form.js";
import { timeline } from "./timeline.js";

const STATES = ["Draft", "Submitted", "Cancelled"];
const DONE = { insert: "Inserted", save: "Saved", submit: "Submitted", cancel: "Cancelled", delete: "Deleted" };
const MAX_COLUMNS = 3;

const $ = (id) => document.getElementById(id);

/** What the server last said, the stored document in the form if any, and the form's values. */
let state, stored, values;
let queue = Promise.resolve();

/** Runs the user's actions one after another, and shows a failure of the page itself. */
function act(action) {
  queue = queue.then(action).catch((error) => tell(`The playground failed: ${error.message}`, "bad"));
}

async function ask(path, body) {
  const response = await fetch(path, body && { method: "POST", body: JSON.stringify(body) });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.message);
  return answer;
}

function tell(text, mood) {
  Object.assign($("outcome"), { textContent: text, className: mood });
}

async function load(doctype) {
  state = await ask(doctype ? `state?${new URLSearchParams({ doctype })}` : "state");
  const { meta, docs, total, counters } = state;
  $("doctype").replaceChildren(...state.doctypes.map((name) => h("option", { selected: name === meta.name }, name)));
  $("scenarios").hidden = state.scenarios.length === 0;
  $("total").textContent = docs.length < total ? `the latest ${docs.length} of ${total}` : `${total} in ${meta.name}`;

  const fields = meta.fields
    .filter((field) => !field.child && !/Text/.test(field.fieldtype) && field.fieldname !== "naming_series")
    .slice(0, MAX_COLUMNS);
  if (meta.is_submittable) fields.splice(MAX_COLUMNS - 1, 1, { fieldname: "docstatus" });
  const rows = docs.map((doc) => [
    h("button", { type: "button", class: "link", click: () => edit(doc, true) }, String(doc.name)),
    ...fields.map(({ fieldname }) => String(doc[fieldname] ?? "")),
  ]);
  $("rows").replaceChildren(table(["name", ...fields.map((field) => field.fieldname)], rows));
  $("counters").replaceChildren(
    table(
      ["counter", "value"],
      counters.map(({ name, value }) => [name, String(value)]),
    ),
  );
}

/** Puts a stored document in the form, or without one, a new one. */
function edit(doc, focus) {
  const { meta, blank, docs } = state;
  stored = meta.issingle ? docs[0] : doc;
  // A new document's zeros stand for "not set", and would keep defaults and fetched values out.
  values = stored
    ? structuredClone(stored)
    : Object.fromEntries(Object.entries(structuredClone(blank)).filter(([, value]) => value));
  const name = meta.asks_name && !stored ? [{ fieldname: "name", label: "Name", fieldtype: "Data", reqd: 1 }] : [];
  $("fields").replaceChildren(...controls({ fields: [...name, ...meta.fields] }, values));
  $("subject").textContent = stored
    ? `${stored.name}${meta.is_submittable ? ` · ${STATES[stored.docstatus]}` : ""}`
    : `New ${meta.name}`;

  const isSubmittable = stored && meta.is_submittable;
  const shown = {
    insert: !stored,
    save: stored,
    submit: isSubmittable && stored.docstatus === 0,
    cancel: isSubmittable && stored.docstatus === 1,
    delete: stored,
  };
  const hadFocus = $("form").contains(document.activeElement) && document.activeElement;
  for (const button of $("actions").children) button.hidden = button.disabled = !shown[button.dataset.action];
  if (focus || hadFocus?.hidden) $("fields").querySelector("input, select, textarea")?.focus();
}

async function run(action) {
  const isScenario = !DONE[action];
  const doctype = isScenario ? "Customer" : state.meta.name;
  const { events, names, error } = await ask("run", { action, doctype, name: stored?.name, values });
  const isOtherForm = doctype !== state.meta.name;
  await load(doctype);
  // A refused form keeps what was typed.
  if (isOtherForm || (!error && !isScenario)) {
    edit(
      isOtherForm ? undefined : state.docs.find((doc) => doc.name === names[0]),
      $("fields").contains(document.activeElement),
    );
  }
  $("timeline").replaceChildren(...timeline(events));
  const sorted = names.toSorted((a, b) => String(a).localeCompare(b, "en", { numeric: true }));
  if (error) tell(`${error} Rolled back: nothing was stored, and no number was used.`, "bad");
  else if (isScenario)
    tell(
      `${names.length} inserts committed, with ${new Set(names).size} distinct IDs: ${sorted[0]} to ${sorted.at(-1)}.`,
      "good",
    );
  else tell(`${DONE[action]} ${names[0]}. Committed.`, "good");
}

function open(doctype) {
  act(() => load(doctype).then(() => edit()));
}

for (const button of document.querySelectorAll("button[data-action][type=button]")) {
  button.addEventListener("click", () => act(() => run(button.dataset.action)));
}
$("form").addEventListener("submit", (event) => {
  event.preventDefault();
  act(() => run(stored ? "save" : "insert"));
});
$("new").addEventListener("click", () => act(() => edit(undefined, true)));
$("doctype").addEventListener("change", ({ target }) => open(target.value));
$("idle").addEventListener("change", ({ target }) => $("timeline").classList.toggle("handled-only", !target.checked));
open();
