import { h, table } from "./dom.js";
import { controls } from "./form.js";
import { stepper } from "./timeline.js";

const STATES = ["Draft", "Submitted", "Cancelled"];
const MAX_COLUMNS = 3;

const $ = (id) => document.getElementById(id);
const showSteps = stepper();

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
  if (!meta) return;
  $("doctype").replaceChildren(...state.doctypes.map((name) => h("option", { selected: name === meta.name }, name)));
  $("total").textContent = docs.length < total ? `the latest ${docs.length} of ${total}` : `${total} in ${meta.name}`;

  const fields = meta.fields
    .filter((field) => !field.child && !/Text/.test(field.fieldtype) && field.fieldname !== "naming_series")
    .slice(0, MAX_COLUMNS);
  if (meta.is_submittable) fields.splice(1, MAX_COLUMNS, { fieldname: "docstatus" });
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

/** Puts a stored document in the form, or without one, a new one with the values of `blank`. */
function edit(doc, focus, blank = state.blank) {
  const { meta, docs } = state;
  stored = meta.issingle ? docs[0] : doc;
  // A new document's zeros stand for "not set", and would keep defaults and fetched values out.
  values = stored
    ? structuredClone(stored)
    : Object.fromEntries(Object.entries(structuredClone(blank)).filter(([, value]) => value));
  const name = meta.asks_name && !stored ? [{ fieldname: "name", label: "Name", fieldtype: "Data", reqd: 1 }] : [];
  $("fields").replaceChildren(...controls({ fields: [...name, ...meta.fields] }, values));
  $("subject").textContent = stored
    ? `${stored.name}${meta.is_submittable ? ` · ${STATES[stored.docstatus]}` : ""}`
    : `New ${meta.name}${values.amended_from ? `, amending ${values.amended_from}` : ""}`;

  const isSubmittable = stored && meta.is_submittable;
  const shown = {
    insert: !stored,
    save: stored,
    submit: isSubmittable && stored.docstatus === 0,
    cancel: isSubmittable && stored.docstatus === 1,
    amend: isSubmittable && stored.docstatus === 2,
    rename: stored && meta.allow_rename,
    merge: stored && meta.allow_rename,
    delete: stored && !meta.issingle,
  };
  const hadFocus = $("form").contains(document.activeElement) && document.activeElement;
  for (const button of $("actions").children) button.hidden = button.disabled = !shown[button.dataset.action];
  if (focus || hadFocus?.hidden) $("fields").querySelector("input, select, textarea")?.focus();
}

/** Runs an action on the document in the form. */
async function perform(action, new_name) {
  const answer = await ask("run", { action, doctype: state.meta.name, name: stored?.name, values, new_name });
  await load(state.meta.name);
  // A refused form keeps what was typed.
  if (!answer.error)
    edit(
      state.docs.find((doc) => doc.name === answer.names[0]),
      $("fields").contains(document.activeElement),
    );
  show(answer);
}

async function play(story) {
  const answer = await ask("run", { action: story.name });
  await load(story.doctype);
  edit();
  show(answer, story);
  $("steps").scrollIntoView({ block: "start" });
}

function show({ id, steps, outcome, error }, story) {
  for (const button of $("scenarios").children)
    button.setAttribute("aria-pressed", button.textContent === story?.title);
  Object.assign($("story"), { textContent: story?.about ?? "", hidden: !story });
  for (const format of ["html", "mermaid"]) $(format).href = `traces/${id}/${format}`;
  $("downloads").hidden = false;
  showSteps(steps);
  tell(outcome, error ? "bad" : "good");
}

/** As in Frappe, an amendment starts as a copy that is not yet stored. */
async function amend() {
  edit(undefined, true, await ask(`amendment?${new URLSearchParams({ doctype: state.meta.name, name: stored.name })}`));
  tell(`This copy of ${values.amended_from} is not stored yet. Change it, then insert it.`, "");
}

function askForName(action) {
  const others = action === "merge" ? state.docs.filter((doc) => doc.name !== stored.name) : [];
  $("question").textContent = action === "merge" ? `Merge ${stored.name} into` : `Rename ${stored.name} to`;
  $("others").replaceChildren(...others.map(({ name }) => h("option", { value: name })));
  $("new-name").value = $("naming").returnValue = "";
  $("naming").onclose = () => $("naming").returnValue && act(() => perform(action, $("new-name").value));
  $("naming").showModal();
}

async function start() {
  await load();
  const { stories, warnings, meta } = state;
  $("scenarios").replaceChildren(
    ...stories.map((story) => h("button", { type: "button", click: () => act(() => play(story)) }, story.title)),
  );
  $("warnings").hidden = warnings.length === 0;
  $("warnings").querySelector("summary").textContent =
    `This app has ${warnings.length} ${warnings.length === 1 ? "warning" : "warnings"}`;
  $("warnings")
    .querySelector("ul")
    .replaceChildren(...warnings.map((warning) => h("li", {}, warning)));
  $("document").hidden = !meta;
  if (meta) edit();
  else tell("This app has no DocType yet. Write one with: frappino new-doctype", "");
}

const SPECIAL = { amend, rename: askForName, merge: askForName };
for (const button of document.querySelectorAll("button[data-action][type=button]")) {
  const { action } = button.dataset;
  button.addEventListener("click", () => act(() => (SPECIAL[action] ?? perform)(action)));
}
$("form").addEventListener("submit", (event) => {
  event.preventDefault();
  act(() => perform(stored ? "save" : "insert"));
});
$("new").addEventListener("click", () => act(() => edit(undefined, true)));
$("doctype").addEventListener("change", ({ target }) => act(() => load(target.value).then(() => edit())));
act(start);
