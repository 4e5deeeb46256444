import { frappe } from "../../api/frappe.js";
import { runMigration } from "../../custom-naming/migration/run.js";
import type { AnyDocument } from "../../document/types.js";
import { TimestampMismatchError } from "../../errors.js";
import { currentRuntime } from "../../site/current.js";
import type { Runtime } from "../../site/runtime.js";
import { amendmentOf } from "./actions.js";
import { customer, hasCustomers, hasOrders, order, storeSamples, withHook } from "./props.js";
import type { Stage } from "./stage.js";

const RACERS = 50;

/** Something that Frappe does, shown by doing it. */
export interface Story {
  readonly name: string;
  readonly title: string;
  readonly about: string;
  /** Whose stored rows are worth a look afterwards. */
  readonly doctype: "Customer" | "Sales Order";
  /** Gives the sentence for its outcome. */
  play(stage: Stage): Promise<string>;
}

let [racers, mills] = [0, 0];

const STORIES: readonly Story[] = [
  {
    name: "duplicate",
    title: "A duplicate refused",
    about:
      "Spar Retail exists. A second one, spelt otherwise, takes a number in autoname and is refused in validate. The rollback gives the number back.",
    doctype: "Customer",
    async play(stage) {
      if (!(await frappe.db.exists("Customer", { customer_name: "Spar Retail" })))
        await (await customer("Spar Retail")).insert();
      const doc = await customer("  SPAR retail");
      return `This app let it pass, as ${(await stage.show(() => doc.insert())).name}.`;
    },
  },
  {
    name: "throw",
    title: "A hook that throws",
    about:
      "The row is already written when after_insert throws. All hooks share the insert's transaction, so the row goes again.",
    doctype: "Customer",
    async play(stage) {
      const doc = await customer(`Spar Outlet ${frappe.generate_hash(4)}`);
      function refuse(): void {
        frappe.throw("This hook throws, after the row was written.");
      }
      return `Inserted ${(await withHook("Customer", "after_insert", refuse, () => stage.show(() => doc.insert()))).name}.`;
    },
  },
  {
    name: "race",
    title: `${RACERS} racing inserts`,
    about:
      "All start at once and want the same counter. Each holds it until its commit, so no number is given twice or left out.",
    doctype: "Customer",
    async play(stage) {
      const docs = await Promise.all(Array.from({ length: RACERS }, () => customer(`Racer ${++racers}`)));
      const stored = await stage.show(async () =>
        (await Promise.allSettled(docs.map((doc) => doc.insert()))).flatMap((each) =>
          each.status === "fulfilled" ? each.value : [],
        ),
      );
      const names = stored.map(({ name }) => String(name)).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
      return `${names.length} inserts committed, with ${new Set(names).size} distinct IDs: ${names[0]} to ${names.at(-1)}.`;
    },
  },
  {
    name: "amend",
    title: "Submit, cancel and amend",
    about:
      "A submitted order is frozen. To correct it, you cancel it and insert a copy that points back to it. Both stay on record.",
    doctype: "Sales Order",
    async play(stage) {
      const doc = await order();
      await stage.tell("Insert a draft", () => doc.insert());
      await stage.tell("Submit it", () => doc.submit());
      await stage.tell("Cancel it", () => doc.cancel());
      const copy = amendmentOf(doc) as AnyDocument;
      await stage.tell("Amend it, with three pens", () => {
        copy.items[0].qty = 3;
        return copy.insert();
      });
      return `${doc.name} is cancelled. Its amendment ${copy.name} is a draft, with a total of ${copy.total} in place of ${doc.total}.`;
    },
  },
  {
    name: "db_set",
    title: "on_update and db_set",
    about:
      "on_update runs after the write, so a field that it sets changes only the object. db_set writes the field as well.",
    doctype: "Sales Order",
    async play(stage) {
      function set_remarks(doc: AnyDocument): void {
        doc.remarks = "Checked";
      }
      async function store_remarks(doc: AnyDocument): Promise<void> {
        await doc.db_set("remarks", "Checked");
      }
      const [first, second] = [await order(), await order()];
      await withHook("Sales Order", "on_update", set_remarks, () =>
        stage.tell("on_update sets a field", () => first.insert()),
      );
      await withHook("Sales Order", "on_update", store_remarks, () =>
        stage.tell("on_update calls db_set", () => second.insert()),
      );
      const fate = async ({ name, remarks }: AnyDocument): Promise<string> =>
        `${name} has the remarks ${JSON.stringify(remarks)} in memory, and ${JSON.stringify(await frappe.db.get_value("Sales Order", name, "remarks"))} in the database.`;
      return `${await fate(first)} ${await fate(second)}`;
    },
  },
  {
    name: "savepoint",
    title: "A caught failure",
    about:
      "A hook starts another insert, which fails after its write. The hook catches the error. Only the inner insert is undone, and the order commits.",
    doctype: "Sales Order",
    async play(stage) {
      async function add_gift(): Promise<void> {
        try {
          await frappe.get_doc({ doctype: "Item", item_code: "GIFT" }).insert();
        } catch {
          frappe.msgprint("There is no gift today.");
        }
      }
      function out_of_stock(): void {
        frappe.throw("Gifts are out of stock.");
      }
      const doc = await order();
      await withHook("Item", "after_insert", out_of_stock, () =>
        withHook("Sales Order", "after_insert", add_gift, () => stage.show(() => doc.insert())),
      );
      return `${doc.name} is committed, and the Item GIFT ${(await frappe.db.exists("Item", "GIFT")) ? "was there before" : "does not exist"}.`;
    },
  },
  {
    name: "after_commit",
    title: "After the commit",
    about:
      "An e-mail cannot be rolled back. So a hook leaves such work to a job or to after_commit, and both wait until the order is stored.",
    doctype: "Sales Order",
    async play(stage) {
      async function confirm_order({ name }: { name: string }): Promise<void> {
        await frappe.db.set_value("Sales Order", name, "remarks", "Confirmed");
      }
      async function follow_up(doc: AnyDocument): Promise<void> {
        frappe.msgprint("A confirmation is on its way.");
        await frappe.enqueue(confirm_order, { name: String(doc.name) });
        frappe.db.after_commit(function tell_warehouse() {
          frappe.msgprint(`The warehouse is told of ${doc.name}.`);
        });
      }
      const doc = await (await order()).insert();
      await withHook("Sales Order", "on_submit", follow_up, () => stage.show(() => doc.submit()));
      await currentRuntime().db.idle();
      return `${doc.name} is submitted. Then a job set its remarks to ${JSON.stringify(await frappe.db.get_value("Sales Order", doc.name, "remarks"))}.`;
    },
  },
  {
    name: "conflict",
    title: "Two users, one document",
    about:
      "A buyer and a seller open the same order. The second save would undo the first, so it is refused: its copy has an older modified.",
    doctype: "Sales Order",
    async play(stage) {
      const [BUYER, SELLER] = ["buyer@example.com", "seller@example.com"];
      for (const email of [BUYER, SELLER])
        await frappe
          .get_doc({ doctype: "User", email, roles: [{ role: "System Manager" }] })
          .insert({ ignore_if_duplicate: true });
      const name = String((await (await order()).insert()).name);
      const [buyers, sellers] = [await frappe.get_doc("Sales Order", name), await frappe.get_doc("Sales Order", name)];
      await stage.tell("The buyer saves", () => frappe.as_user(BUYER, () => buyers.set("remarks", "Urgent").save()));
      const refusal = await stage
        .tell("The seller saves an older copy", () =>
          frappe.as_user(SELLER, () => sellers.set("delivery_date", "2040-01-01").save()),
        )
        .catch((error: unknown) => (error instanceof TimestampMismatchError ? error : Promise.reject(error)));
      await stage.tell("The seller reloads, and saves again", async () => {
        await sellers.reload();
        return frappe.as_user(SELLER, () => sellers.set("delivery_date", "2040-01-01").save());
      });
      return `The older copy got ${refusal.name}. After a reload ${name} has both changes: "${sellers.get("remarks")}" and ${sellers.get("delivery_date")}.`;
    },
  },
  {
    name: "rename_links",
    title: "A rename and its links",
    about:
      "A Link holds the name of its target. A rename changes the name and every Link to it in one transaction, in submitted documents too.",
    doctype: "Sales Order",
    async play(stage) {
      const old = String((await (await customer(`Corner Shop ${frappe.generate_hash(4)}`)).insert()).name);
      const doc = await (await order(old)).submit();
      await stage.show(() => frappe.rename_doc("Customer", old, `KEY-${old}`));
      return `${doc.name} linked to ${old}, and now links to ${await frappe.db.get_value("Sales Order", doc.name, "customer")}.`;
    },
  },
  {
    name: "migration",
    title: "ID migration and undo",
    about:
      "A Customer from before the naming scheme has an ID like CUST-0001. The migration renames it, with its Links, and keeps a journal from which the run can be undone.",
    doctype: "Sales Order",
    async play(stage) {
      const set_name = `CUST-${String(++mills).padStart(4, "0")}`;
      await (await customer(`Old Mill ${mills}`)).insert({ set_name });
      const { name } = await (await order(set_name)).insert();
      const run_migration = (options: { undo?: true }): Promise<unknown> =>
        runMigration({ doctype: "Customer", yes: true, ...options }, { writesLog: false });
      await stage.tell("Migrate the IDs", () => run_migration({}));
      const migrated = await frappe.db.get_value("Sales Order", name, "customer");
      await stage.tell("Undo the run", () => run_migration({ undo: true }));
      return `${name} linked to ${set_name}, to ${migrated} after the migration, and to ${await frappe.db.get_value("Sales Order", name, "customer")} after the undo.`;
    },
  },
];

/** Stores the samples that fit the app, and returns the stories that its DocTypes can tell. */
export async function prepareStories(runtime: Runtime): Promise<Story[]> {
  await storeSamples();
  const fits = { Customer: hasCustomers(runtime), "Sales Order": hasCustomers(runtime) && hasOrders(runtime) };
  return STORIES.filter(({ doctype }) => fits[doctype]);
}
