import { h } from "./dom.js";
import { inspect } from "./inspector.js";

const VIA = { controller: "controller", doc_events: "doc_events", wildcard: 'doc_events "*"' };
const CONTROLS = ["begin", "savepoint", "release", "commit", "rollback"];
const KEYS = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 };
/** More transactions than these, with no story between them, fold into a line each. */
const MAX_UNFOLDED = 10;

/** Makes the page's timeline one to step through, and returns the function that gives it its steps. */
export function stepper() {
  const [list, panel, position, idle] = ["timeline", "step", "position", "idle"].map((id) =>
    document.getElementById(id),
  );
  let [steps, current] = [[], undefined];
  const shown = () => [...list.querySelectorAll(idle.checked ? "li" : "li:not(.idle)")];

  function select(item) {
    current?.removeAttribute("aria-current");
    current = item;
    const items = shown();
    position.textContent = item ? `${items.indexOf(item) + 1} of ${items.length}` : "";
    if (!item) return panel.replaceChildren();
    item.setAttribute("aria-current", "step");
    const at = Number(item.dataset.step);
    const step = steps[at];
    const earlier = steps.findLast((other, n) => n < at && other.document && other.transaction === step.transaction);
    const isSqlOpen = panel.querySelector("details")?.open;
    panel.replaceChildren(...inspect(step, step.document ?? earlier?.document, earlier?.document));
    panel.querySelector("details")?.toggleAttribute("open", Boolean(isSqlOpen));
    item.closest("#timeline > details")?.setAttribute("open", "");
    // Only the list moves: on a phone, the page would jump away from the buttons.
    const [box, frame] = [item, list].map((element) => element.getBoundingClientRect());
    list.scrollTop += Math.min(box.top - frame.top - 24, 0) || Math.max(box.bottom - frame.bottom + 24, 0);
  }

  function move(by) {
    const items = shown();
    const side = by > 0 ? Node.DOCUMENT_POSITION_FOLLOWING : Node.DOCUMENT_POSITION_PRECEDING;
    const next = items[by > 0 ? "find" : "findLast"]((item) => current?.compareDocumentPosition(item) & side);
    if (next) select(next);
  }

  document.addEventListener("keydown", (event) => {
    const isTyping = event.target.matches("input:not([type=checkbox]), select, textarea, pre");
    if (!KEYS[event.key] || !current || isTyping || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    move(KEYS[event.key]);
  });
  list.addEventListener("click", ({ target }) => target.closest("li") && select(target.closest("li")));
  document.getElementById("back").addEventListener("click", () => move(-1));
  document.getElementById("forth").addEventListener("click", () => move(1));
  idle.addEventListener("change", () => {
    list.classList.toggle("handled-only", !idle.checked);
    select(shown().includes(current) ? current : shown()[0]);
  });

  return (given) => {
    steps = given;
    list.replaceChildren(...fold(steps.map((step, n) => ({ ...step, n }))));
    list.scrollTop = 0;
    select(shown()[0]);
  };
}

function fold(steps) {
  const transactions = new Map();
  for (const step of steps) transactions.set(step.transaction, [...(transactions.get(step.transaction) ?? []), step]);
  if (transactions.size <= MAX_UNFOLDED || steps.some(({ type }) => type === "story")) return [listOf(steps)];
  return [...transactions].map(([id, own], n) => {
    const name = own.findLast((step) => step.name)?.name;
    const title =
      id === null
        ? ["Outside a transaction"]
        : [`Transaction ${n + 1} `, h("code", {}, name), " ", badge(own.at(-1).type)];
    return h("details", {}, h("summary", {}, title), listOf(own));
  });
}

function listOf(steps) {
  const items = steps.map((step) => {
    const isIdle = step.type === "hook" && !step.handler;
    const item = h(
      "li",
      { class: isIdle ? "idle" : step.error ? "failed" : step.type, "data-step": step.n },
      describe(step),
    );
    item.style.setProperty("--depth", step.depth);
    return item;
  });
  return h("ol", {}, items);
}

function describe(step) {
  const { type, caption, sql, values, text, error } = step;
  if (type === "hook") return describeHook(step);
  if (type === "story") return caption;
  if (CONTROLS.includes(type)) return badge(type);
  if (type !== "sql") return h("div", { class: error && "thrown" }, !error && [badge(type), " "], error ?? text);
  const summary = h("summary", {}, caption, " ", h("code", {}, sql));
  return h("details", {}, summary, h("code", {}, `Values: ${JSON.stringify(values)}`));
}

function describeHook({ doctype, event, handler, via, changed, error }) {
  const changes = Object.entries(changed).map(([field, [before, after]]) =>
    h(
      "div",
      { class: "change" },
      `${field} `,
      h("del", {}, JSON.stringify(before)),
      " → ",
      h("ins", {}, JSON.stringify(after)),
    ),
  );
  return [
    h("strong", {}, event),
    h("span", { class: "quiet" }, handler ? ` ${doctype} · ${VIA[via]} · ` : ` ${doctype}`),
    handler && h("code", {}, handler),
    ...changes,
    error && h("div", { class: "thrown" }, error),
  ];
}

function badge(type) {
  return h("span", { class: `badge ${type}` }, type.toUpperCase());
}
