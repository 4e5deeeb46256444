import { expect } from "chai";
import { Document, frappe, whitelist } from "frappino";
import { create_app } from "frappino/http";
import { addStaff, EXPENSE_DOCTYPES } from "../support/expenses.js";
import { tempApp } from "../support/processes.js";
import { client, tokenFor } from "../support/server.js";
import { doctype, insert, names, onEachDatabase, useSite } from "../support/site.js";

const all = { read: 1, write: 1, create: 1, delete: 1, submit: 1, cancel: 1 };
const permissions = [{ role: "All", ...all }];
const doctypes = [
  ...EXPENSE_DOCTYPES,
  doctype(
    "Slip",
    {
      ...{ title: "Data", naming_series: "Data", pay: ["Int", { permlevel: 1, default: "900" }] },
      ...{ lines: ["Table", { options: "Line" }], amended_from: ["Link", { options: "Slip" }] },
    },
    {
      ...{ autoname: "naming_series:", is_submittable: 1, allow_rename: 1 },
      permissions: [
        { role: "Viewer", ...all },
        { role: "Clerk", ...all, amend: 1, if_owner: 1 },
      ],
    },
  ),
  doctype("Tag", {}, { autoname: "prompt", allow_rename: 1, permissions }),
];

let built = 0;
class Row extends Document {
  number = ++built;
  ping() {
    return "pong";
  }
}
whitelist(Row.prototype.ping);
class Slip extends Row {
  async has_permission(ptype) {
    return !(this.title === "sealed" || this.title === `no ${ptype}`) && super.has_permission(ptype);
  }
  validate() {
    if (this.title === "no read") this.flags.ignore_permissions = true;
  }
}
const hooks = {
  override_doctype_class: { Slip, Expense: Row, Line: Row, "Audit Line": Row },
  has_permission: { Tag: (doc) => doc.name !== "hidden" },
};
const C = "POST method/frappe.client";

onEachDatabase("rights on the REST API's side paths", (database) => {
  const fixture = useSite(database, { root: tempApp(), doctypes, hooks });
  const as = {};
  const slip = (values) => insert("Slip", { naming_series: "S.#", ...values }, { ignore_permissions: true });

  beforeEach(async () => {
    await addStaff();
    await insert("User", { email: "manager@example.com", roles: [{ role: "System Manager" }] });
    const app = await create_app(fixture.site);
    for (const who of ["boss", "clerk", "viewer", "manager"])
      as[who] = client(app, await tokenFor(`${who}@example.com`));
    as.guest = client(app);
  });

  async function expectStatus(status, who, ...requests) {
    for (const request of requests)
      expect((await as[who](...request)).status, JSON.stringify(request)).to.equal(status);
  }

  it("are checked before a row is built", async () => {
    await insert("Expense", { lines: [{}, {}] });
    const lines = Array(100).fill({});
    built = 0;
    await expectStatus(403, "guest", ["PUT resource/Expense/EXP-001", { lines }], ["GET resource/Expense/EXP-001"]);
    expect(built).to.equal(0);
    await expectStatus(403, "viewer", ["POST resource/Expense", { lines }]);
    expect(built).to.equal(1);
  });

  it("do not tell a stranger which names exist", async () => {
    await insert("Expense");
    const save = async (name) => (await as.manager(`${C}.save`, { doc: { doctype: "Expense", name } })).message;
    expect((await save("EXP-002")).replace("2", "1")).to.equal(await save("EXP-001"));
  });

  it("follow a controller's has_permission, for its rows too", async () => {
    const { lines } = await slip({ lines: [{}] });
    await slip({ docstatus: 1 });
    await slip();
    await frappe.db.sql("UPDATE tabSlip SET title = 'sealed' WHERE name != 'S3'");
    const [which, row] = [{ doctype: "Slip", name: "S1" }, `resource/Line/${lines[0].name}`];
    await expectStatus(
      403,
      "viewer",
      ...["GET", "PUT", "DELETE"].flatMap((verb) => [[`${verb} resource/Slip/S1`], [`${verb} ${row}`]]),
      ["POST resource/Slip", { naming_series: "S.#", title: "no create" }],
      ["POST resource/Line", { parenttype: "Slip", parent: "S1", parentfield: "lines" }],
      ["POST method/run_doc_method", { dt: "Slip", dn: "S1", method: "ping" }],
      [`${C}.get`, { doctype: "Slip", filters: { title: "sealed" } }],
      [`${C}.get_value`, { doctype: "Slip", filters: "S1", fieldname: "title" }],
      [`${C}.set_value`, { ...which, fieldname: "title", value: "open" }],
      [`${C}.submit`, { doc: which }],
      [`${C}.cancel`, { doctype: "Slip", name: "S2" }],
      [`${C}.rename_doc`, { doctype: "Slip", old_name: "S1", new_name: "S9" }],
      [`${C}.rename_doc`, { doctype: "Slip", old_name: "S3", new_name: "S1", merge: true }],
    );
    await frappe.db.set_value("Slip", "S3", "title", "no submit");
    await expectStatus(403, "viewer", ["PUT resource/Slip/S3", { docstatus: 1 }]);
  });

  it("follow a has_permission hook for a single value", async () => {
    for (const name of ["hidden", "shown"]) await insert("Tag", { name });
    await expectStatus(403, "viewer", [`${C}.get_value`, { doctype: "Tag", filters: "hidden", fieldname: "owner" }]);
    await expectStatus(200, "viewer", [`${C}.get_value`, { doctype: "Tag", filters: "shown", fieldname: "owner" }]);
  });

  it("are not widened by a hook's ignore_permissions", async () => {
    const { data } = await as.viewer("POST resource/Slip", { naming_series: "S.#", title: "no read" });
    expect(data).to.have.all.keys("doctype", "name", "modified", "docstatus");
  });

  it("reach a shared document of a DocType that the user has no role for", async () => {
    await slip({ title: "Mine" });
    await insert("DocShare", { user: "boss@example.com", share_doctype: "Slip", share_name: "S1", read: 1, write: 1 });
    expect((await as.boss("PUT resource/Slip/S1", { title: "Ours" })).data.title).to.equal("Ours");
    expect((await as.boss(`${C}.get_count`, { doctype: "Slip" })).message).to.equal(1);
    await expectStatus(403, "boss", ["DELETE resource/Slip/S1"]);
  });

  it("keep a method from running on a row of a hidden table", async () => {
    const { lines, audit } = await insert("Expense", { lines: [{}], audit: [{}] });
    const calls = ({ doctype, name }) => [
      [`GET resource/${doctype}/${name}`, { run_method: "ping" }],
      ["POST method/run_doc_method", { dt: doctype, dn: name, method: "ping" }],
    ];
    await expectStatus(403, "viewer", ...calls(audit[0]));
    await expectStatus(200, "viewer", ...calls(lines[0]));
    await expectStatus(200, "boss", ...calls(audit[0]));
  });

  it("let nobody become Administrator or Guest", async () => {
    for (const name of ["Administrator", "administrator ", "GUEST"]) {
      const rename = { doctype: "User", old_name: "manager@example.com", new_name: name };
      await expectStatus(417, "manager", [`${C}.rename_doc`, rename], [`${C}.rename_doc`, { ...rename, merge: true }]);
    }
    expect(await names("User")).to.include("manager@example.com");
  });

  it("refuse a naming series that names a hidden field", async () => {
    for (const naming_series of ["X-.pay.-.#", "X-.{pay}.-.#"])
      await expectStatus(403, "viewer", ["POST resource/Slip", { naming_series }]);
    const { data } = await as.viewer("POST resource/Slip", { naming_series: "X-.title.-.#", title: "a" });
    expect(data.name).to.equal("X-a-1");
  });

  it("let only who may amend a document do so", async () => {
    await (await slip({ docstatus: 1 })).cancel();
    const own = await frappe.as_user("clerk@example.com", () => slip({ docstatus: 1 }));
    await own.cancel();
    await slip();
    await expectStatus(403, "clerk", ["POST resource/Slip", { amended_from: "S1" }]);
    await expectStatus(403, "viewer", ["PUT resource/Slip/S3", { amended_from: "S1" }]);
    await expectStatus(200, "clerk", ["POST resource/Slip", { amended_from: "S2", naming_series: "S.#" }]);
  });

  it("refuse a name that no URL reaches, and reach every other", async () => {
    await insert("Tag", { name: "old" });
    for (const name of ["a\nb", "a\x1b[2J", "a\u2028b", "a\0"]) {
      for (const request of [
        ["POST resource/Tag", { name }],
        [`${C}.rename_doc`, { doctype: "Tag", old_name: "old", new_name: name }],
      ])
        expect((await as.viewer(...request)).status, JSON.stringify(request)).to.be.within(400, 499);
    }
    for (const name of ["a/b/", "50%2F", "a?b#c", "ö 🍎", "a\\b", "a+b"]) {
      await as.viewer("POST resource/Tag", { name });
      expect((await as.viewer(`GET resource/Tag/${encodeURIComponent(name)}`)).data?.name).to.equal(name);
    }
    await frappe.db.sql("UPDATE tabTag SET name = ? WHERE name = 'old'", ["old\nname"]);
    expect((await as.viewer("GET resource/Tag/old%0Aname")).data?.name).to.equal("old\nname");
  });
});
