import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { cli, tempProject, tsc } from "../support/processes.js";
import { doctype } from "../support/site.js";

const CONTROLLER = `
  import { Document } from "frappino";
  export class Loan extends Document {
    override validate() {
      const status: "Open" | "Closed" = this.status;
      this.fee = this.append("items", { copies: 2 }).copies + this.items[0]!.copies + status.length;
      void this.db_set("status", "Closed");
      this.paid = this.fee > 0;
      this.ignore_linked_doctypes = ["Loan"];
      this.fee = this.paid + this.rename + (this.precision("fee") ?? 0) + this.get_title(2);
      for (const fieldname of ["fee", "paid"]) this.has_value_changed(fieldname);
      // @ts-expect-error a misspelt field
      this.feee = 1;
      // @ts-expect-error a misspelt option
      this.status = "Opn";
      // @ts-expect-error a misspelt field of a row
      this.append("items", { copeis: 2 });
      // @ts-expect-error a misspelt table
      this.append("itmes", {});
      // @ts-expect-error a misspelt option
      void this.db_set("status", "Opn");
    }
    get_title(times: number) { return times; }
    isOpen() { return this.status === "Open"; }
  }`;

const USAGE = `
  import { BaseRepository, define_hooks, frappe } from "frappino";
  import type { Loan } from "./doctypes/loan/loan.js";
  type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
  const is = <Wanted>() => <Actual>(value: Actual, ...proof: Same<Wanted, Actual> extends true ? [] : [never]) => [value, proof];

  is<boolean>()((await frappe.get_doc("Loan", "L")).isOpen());
  is<string | null>()(frappe.new_doc("Loan", { status: "Open", items: [{ copies: 1 }] }).custom_note);
  is<number>()(frappe.get_doc({ doctype: "Loan Item", copies: 1 }).copies);
  is<{ name: string }[]>()(await frappe.get_all("Loan", { filters: { status: "Open", copies: [">", 1] } }));
  is<{ fee: number; n: any }[]>()(await frappe.get_all("Loan", { fields: ["fee", "count(name) as n"] }));
  is<number[]>()(await frappe.get_list("Loan", { pluck: "fee" }));
  is<"Open" | "Closed" | null>()(await frappe.db.get_value("Loan", "L", "status"));
  is<[number, string] | null>()(await frappe.db.get_value("Loan", { fee: 1 }, ["fee", "name"]));
  is<{ fee: number } | null>()(await frappe.db.get_value("Loan", "L", ["fee"], { as_dict: true }));
  is<any>()((await frappe.get_doc("Unknown", "U")).anything);
  await frappe.new_doc("Loan").submit();

  class Loans extends BaseRepository<Loan> { doctype = "Loan"; }
  is<{ fee: number }[]>()(await new Loans().get_list({ fields: ["fee"] }));

  // @ts-expect-error
  frappe.get_doc({ doctype: "Loan", feee: 1 });
  // @ts-expect-error
  frappe.new_doc("Loan", { status: "Opn" });
  // @ts-expect-error
  frappe.new_doc("Loan", { items: [{ copeis: 1 }] });
  // @ts-expect-error
  await frappe.get_all("Loan", { fields: ["feee"] });
  // @ts-expect-error
  await frappe.get_all("Loan", { filters: { feee: 1 } });
  // @ts-expect-error
  await frappe.get_all("Loan", { filters: { status: "Opn" } });
  // @ts-expect-error
  await frappe.db.get_value("Loan", "L", "feee");
  // @ts-expect-error
  await frappe.db.set_value("Loan", "L", "status", "Opn");
  // @ts-expect-error
  await new Loans().create({ feee: 1 });

  define_hooks({ doc_events: { Loan: { validate: (doc) => is<number>()(doc.fee) }, "*": { on_update: (doc) => doc.anything } } });
  // @ts-expect-error
  define_hooks({ doc_events: { Loan: { validate: (doc) => doc.feee } } });
  // @ts-expect-error
  define_hooks({ doc_events: { Loan: { validat: () => {} } } });`;

describe("frappino types", () => {
  const loan = {
    status: ["Select", { options: "Open\nClosed" }],
    fee: "Currency",
    submit: "Check",
    paid: "Check",
    rename: "Int",
    "2nd": "Data",
    items: ["Table", { options: "Loan Item" }],
  };
  const root = tempProject({
    "doctypes/loan/loan.json": doctype("Loan", loan),
    "doctypes/loan/loan.ts": CONTROLLER,
    "doctypes/loan_item/loan_item.json": doctype("Loan Item", { copies: "Int" }, { istable: 1 }),
    "hooks.ts": 'export default { custom_fields: { Loan: [{ fieldname: "custom_note" }] } };',
    "usage.ts": USAGE,
  });
  const generated = join(root, "doctypes/generated.d.ts");
  const run = (...args) => cli(args, { cwd: root });

  it("fails --check until the types are generated, and again once the JSON changes", async () => {
    expect((await run("types", "--check")).code).to.equal(1);
    await run("types");
    expect((await run("types", "--check")).code).to.equal(0);
    writeFileSync(join(root, "doctypes/loan/loan.json"), JSON.stringify(doctype("Loan", { ...loan, more: "Int" })));
    expect((await run("types", "--check")).stderr).to.include("out of date");
    expect(readFileSync(join(root, "doctypes/loan/loan.ts"), "utf8")).to.equal(CONTROLLER);
  });

  it("compiles what is right, and refuses a misspelt field, option or event", async () => {
    await run("init");
    await run("types");
    // As a source file, so that skipLibCheck hides no fault in it.
    renameSync(generated, generated.replace(".d.ts", ".ts"));
    expect(await tsc(root)).to.include({ stdout: "", code: 0 });
  });

  it("leaves a file of that name which it did not write", async () => {
    writeFileSync(generated, "export type Mine = 1;");
    expect((await run("types")).code).to.equal(1);
    expect(readFileSync(generated, "utf8")).to.equal("export type Mine = 1;");
  });
});
