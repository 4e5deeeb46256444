import { h } from "./dom.js";

const VIA = { controller: "controller", doc_events: "doc_events", wildcard: 'doc_events "*"' };

/** A trace as a list of steps. Several transactions fold into a line each. */
export function timeline(events) {
  const transactions = new Map();
  for (const event of events)
    transactions.set(event.transaction, [...(transactions.get(event.transaction) ?? []), event]);
  if (transactions.size <= 2) return [steps(events)];
  return [...transactions.values()].map((own, n) => {
    const name = own.findLast((event) => event.name)?.name;
    const summary = h("summary", {}, `Transaction ${n + 1} `, h("code", {}, name), " ", badge(own.at(-1).type));
    return h("details", {}, summary, steps(own));
  });
}

function steps(events) {
  return h(
    "ol",
    {},
    events.map((event) => {
      const isIdle = event.type === "hook" && !event.handler;
      const step = h("li", { class: isIdle ? "idle" : event.error ? "failed" : event.type }, describe(event));
      step.style.setProperty("--depth", event.depth);
      return step;
    }),
  );
}

function describe(event) {
  if (event.type === "hook") return describeHook(event);
  if (event.type !== "sql") return badge(event.type);
  const values = h("code", {}, `Values: ${JSON.stringify(event.values)}`);
  return h("details", {}, h("summary", {}, h("code", {}, event.sql)), values);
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
