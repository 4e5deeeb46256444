import { join } from "node:path";
import { expect } from "chai";
import { frappe } from "frappino";
import { cli, tempApp } from "../support/processes.js";
import { names, onEachDatabase, useSite } from "../support/site.js";

function expectRefusal({ code, stderr }, message) {
  expect(stderr)
    .to.match(message)
    .and.not.match(/^\s+at /m);
  expect(code).to.equal(1);
}

describe("the frappino command", () => {
  it("demo shows IDs, a timeline, a duplicate and a race in about one screen", async () => {
    const { code, stdout } = await cli(["demo"]);
    for (const text of [
      "SPAABC001",
      "SPAABC002",
      "GLOXYZ001",
      "CustomCustomer.autoname",
      "DuplicateEntryError",
      "ROLLBACK",
      "SPAABC003",
      "50 distinct IDs",
    ]) {
      expect(stdout).to.include(text);
    }
    expect([code, stdout.split("\n").length < 40]).to.deep.equal([0, true]);
  });

  it("insert creates missing tables and prints the ID; migrate --dry-run only plans", async () => {
    const db = ["--db", `sqlite:${join(tempApp(), "new.sqlite")}`];
    expect((await cli(["migrate", "--dry-run", ...db])).stdout)
      .to.include("CREATE TABLE `tabCustomer`")
      .and.include("nothing was changed");
    expect((await cli(["insert", "Customer", "customer_name=Spar = Retail", ...db])).stdout).to.equal("SPACO001\n");
    expect((await cli(["migrate", ...db])).stdout).to.equal("The tables are up to date.\n");

    const refused = await cli(["insert", "Customer", "customer_name=spar = retail", "--trace", ...db]);
    expectRefusal(refused, /^DuplicateEntryError: .*SPACO001/);
    expect(refused.stdout).to.match(/^BEGIN[^]*CustomCustomer.validate[^]*ROLLBACK\n$/);
    expectRefusal(await cli(["insert", "Customer", "custmer_name=x", ...db]), /Did you mean "customer_name"/);
  });
});

onEachDatabase("frappino import-doc", (database) => {
  const fixture = useSite(database);
  const importing = (content) =>
    cli(["import-doc", join(tempApp({ "export.json": content }), "export.json"), "--db", fixture.url]);
  const RECORDS = [
    { doctype: "Item", name: "pen", item_code: "pen", standard_rate: "2.50" },
    { doctype: "Customer", name: "SPACO005", customer_name: "Spär", creation: "2020-01-02 03:04:05" },
    {
      doctype: "Sales Order",
      name: "SO-2020-00007",
      docstatus: "2",
      customer: "SPACO005",
      items: [{ name: "row1", item_code: "pen" }],
    },
  ];

  it("keeps names, moves counters on, and reads the file as Windows saves it", async () => {
    const { stdout } = await importing(
      Buffer.from(`\uFEFF${JSON.stringify(RECORDS, null, 1).replaceAll("\n", "\r\n")}`, "utf16le"),
    );
    expect(stdout).to.equal("Imported 3 documents.\n");
    const order = await frappe.get_doc("Sales Order", "SO-2020-00007");
    expect([order.docstatus, order.total, order.customer_name, order.items[0].name]).to.deep.equal([
      2,
      2.5,
      "Spär",
      "row1",
    ]);
    expect(await frappe.db.get_value("Customer", "SPACO005", "creation")).to.equal("2020-01-02 03:04:05.000000");
    expect((await frappe.get_doc({ doctype: "Customer", customer_name: "Spade" }).insert()).name).to.equal("SPACO006");
  });

  it("stores nothing if one record fails, and gives its position", async () => {
    expectRefusal(
      await importing([...RECORDS, { doctype: "Customer", customer_name: "SPÄR" }]),
      /record 4: Customer "SPÄR" already exists/,
    );
    expect([await names("Item"), await names("Customer")]).to.deep.equal([[], []]);
  });

  it("takes records before those they link to, and names the fields it leaves out", async () => {
    const [item, customer, order] = RECORDS;
    const rows = [{ item_code: "pen", colour: "red", _user_tags: "x" }];
    const { stdout, stderr } = await importing([{ ...order, items: rows, memo: "hi", note: "" }, customer, item]);
    expect(stdout).to.equal("Imported 3 documents.\n");
    expect(stderr).to.equal("Left out, since no such field exists: Sales Order Item.colour, Sales Order.memo.\n");
    expect(await names("Sales Order")).to.deep.equal(["SO-2020-00007"]);
  });

  it("names the record whose link no other record satisfies", async () => {
    expectRefusal(await importing([RECORDS[2], RECORDS[0]]), /record 1: .*"SPACO005", which does not exist/);
    expect(await names("Item")).to.deep.equal([]);
  });
});
