import { expect } from "chai";
import { frappe, get_mapped_doc, PermissionError, ValidationError } from "frappino";
import { sqlite } from "../support/databases.js";
import { doctype, insert, useSite } from "../support/site.js";

const table = (options) => ["Table", { options }];
const row = (name, fields) => doctype(name, fields, { istable: 1 });
const doctypes = [
  doctype("Offer", { title: "Data", pin: "Password", lines: table("Offer Line") }, { autoname: "field:title" }),
  row("Offer Line", { item: "Data", qty: "Float" }),
  doctype("Job", {
    title: "Data",
    pin: "Password",
    total: "Float",
    offer: ["Link", { options: "Offer" }],
    offer_title: ["Data", { fetch_from: "offer.title", read_only: 1 }],
    tasks: table("Task"),
  }),
  row("Task", { item: "Data", qty: "Float", hours: "Float", offer: ["Link", { options: "Offer" }] }),
];

describe("get_mapped_doc", () => {
  useSite(sqlite, { doctypes });
  const lines = ["nail", "glue", "tape"].map((item, qty) => ({ item, qty }));
  beforeEach(() => insert("Offer", { title: "Roof", pin: "1234", lines }));
  const map = (rows, ...rest) =>
    get_mapped_doc("Offer", "Roof", { Offer: { doctype: "Job" }, "Offer Line": { doctype: "Task", ...rows } }, ...rest);
  const items = (job) => job.tasks.map(({ item }) => item);

  it("copies fields, links to the source and fetches, but copies no password", async () => {
    const job = await map();
    expect(job).to.include({ title: "Roof", offer: "Roof", offer_title: "Roof", pin: null });
    expect((await job.insert()).tasks.map(({ item, offer }) => `${item} ${offer}`)).to.deep.equal([
      "nail Roof",
      "glue Roof",
      "tape Roof",
    ]);
  });

  it("awaits conditions, filters and both kinds of postprocess", async () => {
    const rows = {
      condition: async ({ qty }) => qty > 0,
      filter: async ({ item }) => item === "glue",
      postprocess: async (line, task, offer) =>
        void (task.hours = await Promise.resolve(line.qty * offer.lines.length)),
    };
    const job = await map(
      rows,
      null,
      async (offer, target) => void (target.total = await Promise.resolve(target.tasks[0].hours)),
    );
    expect([items(job), job.total]).to.deep.equal([["tape"], 6]);
  });

  it("maps into a document, its values or their JSON", async () => {
    const values = { doctype: "Job", total: 5, tasks: [{ item: "own" }] };
    for (const target of [frappe.get_doc(values), values, JSON.stringify(values), { target_doc: values }]) {
      const job = await map({}, target);
      expect([job.total, items(job)]).to.deep.equal([5, ["own", "nail", "glue", "tape"]]);
    }
    expect(items(await map({ reset_value: true }, values))).to.deep.equal(["nail", "glue", "tape"]);
    expect(items(await map({ ignore: true }, values))).to.deep.equal(["own"]);
  });

  it("checks every operator of a validation, where Frappe passes over all but =", async () => {
    await expect(map({ validation: { qty: [">", 0] } })).to.be.rejectedWith(ValidationError, "qty");
    expect(items(await map({ validation: { qty: [">=", 0] } }))).to.have.length(3);
  });

  it("refuses what it would not act on, and a target of another DocType", async () => {
    await expect(map({ fieldmap: {} })).to.be.rejectedWith('Did you mean "field_map"?');
    await expect(map({ doctype: "Offer Line" })).to.be.rejectedWith("Job has no table of Offer Line");
    await expect(get_mapped_doc("Offer", "Roof", { Ofer: { doctype: "Job" } })).to.be.rejectedWith(
      "needs a map for Offer",
    );
    await expect(map({}, '{"doctype":"User"}')).to.be.rejectedWith("must be a Job");
  });

  it("checks rights unless told not to", async () => {
    await expect(frappe.as_user("Guest", () => map())).to.be.rejectedWith(PermissionError);
    expect(await frappe.as_user("Guest", () => map({}, null, null, true))).to.include({ title: "Roof" });
  });
});
