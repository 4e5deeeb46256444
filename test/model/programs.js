import fc from "fast-check";
import { doctype } from "../support/site.js";

const client = ["Link", { options: "Client" }];
const prompt = { autoname: "prompt", allow_rename: 1 };

export const doctypes = [
  doctype(
    "Order",
    { a: ["Int", { allow_on_submit: 1 }], b: "Data", client, lines: ["Table", { options: "Line" }] },
    { ...prompt, is_submittable: 1, track_changes: 1 },
  ),
  doctype(
    "Line",
    { a: ["Int", { allow_on_submit: 1 }], b: ["Data", { unique: 1 }], client },
    { istable: 1, autoname: "L-.###" },
  ),
  doctype("Client", { a: "Int", b: "Data" }, prompt),
  doctype("Profile", { a: "Int", b: "Data", client }, { autoname: "field:client" }),
  doctype("Settings", { a: "Int", b: "Data", client }, { issingle: 1 }),
];

export const NAMES = { Order: ["O1", "O2", "O3"], Client: ["C1", "C2", "C3"] };

/** Each event, and how often a hook is put on it. */
export const EVENTS = {
  ...{ before_insert: 1, autoname: 1, before_validate: 1, validate: 5, before_save: 5, before_submit: 1 },
  ...{ after_insert: 3, on_update: 8, after_save: 1, on_submit: 2, before_cancel: 1, on_cancel: 1, on_change: 5 },
  ...{ before_update_after_submit: 1, on_update_after_submit: 1, before_change: 1, before_naming: 1 },
  ...{ before_delete: 1, on_trash: 2, after_delete: 1, before_rename: 1, after_rename: 1 },
};

const weighted = (weights) =>
  fc.oneof(...Object.entries(weights).map(([value, weight]) => ({ arbitrary: fc.constant(value), weight })));
const list = (item, minLength, maxLength) => fc.array(item, { minLength, maxLength });

const action = (kinds) =>
  fc.record({
    kind: weighted(kinds),
    // "self" is the hook's document, or in a step of the program one of the objects that it holds.
    on: weighted({ self: 8, row: 4, copy: 2, "row copy": 2, Order: 3, Client: 3, Line: 2, Profile: 1, Settings: 1 }),
    pick: fc.nat(2),
    field: weighted({ a: 4, b: 3, client: 2 }),
    value: fc.nat(2),
    isCaught: fc.boolean(),
  });

const WRITES = { save: 6, insert: 3, db_set: 4, set_value: 4, sql: 1, delete: 2, rename: 2, submit: 1, cancel: 1 };
const single = action({ ...WRITES, set: 5, append: 2, remove: 2, reload: 1, throw: 3, deadlock: 2 });
const transaction = fc.record({
  kind: fc.constant("transaction"),
  actions: list(action({ ...WRITES, reload: 1, throw: 5, deadlock: 2 }), 1, 3),
  isCaught: fc.boolean(),
});
const often = (common) => fc.oneof({ arbitrary: common, weight: 7 }, { arbitrary: transaction, weight: 1 });

/** An app's hooks, and the steps of a program that uses it. */
export const programs = fc.record({
  hooks: list(
    fc.record({
      doctype: weighted({ Order: 8, Client: 3, Line: 2, Profile: 1, Settings: 1 }),
      event: weighted(EVENTS),
      actions: list(often(single), 1, 3),
    }),
    0,
    8,
  ),
  steps: list(often(action({ ...WRITES, save: 20, submit: 3, set: 3, append: 2, remove: 2, reload: 3 })), 1, 7),
});
