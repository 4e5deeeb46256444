import { expect } from "chai";
import fc from "fast-check";
import { Document, frappe, whitelist } from "frappino";
import { create_app } from "frappino/http";
import { tempApp } from "../support/processes.js";
import { client, tokenFor } from "../support/server.js";
import { doctype, insert, onEachDatabase, useSite } from "../support/site.js";

// A sweep: all that Ann and Guest may not see holds MARK, and no request does. So no answer may.
const MARK = /zq7/i;

const all = { read: 1, write: 1, create: 1, delete: 1, submit: 1, cancel: 1, amend: 1 };
const boss = [
  { role: "Boss", ...all },
  { role: "Boss", permlevel: 1, read: 1, write: 1 },
];
const permissions = [...boss, { role: "Clerk", ...all }];
const guarded = (type, more) => [type, { permlevel: 1, ...more }];
const doctypes = [
  doctype("Region", { code: guarded("Data") }, { autoname: "prompt", allow_rename: 1, permissions }),
  doctype("Deal", {}, { autoname: "prompt", is_submittable: 1, permissions: boss }),
  doctype(
    "Case",
    {
      ...{ title: "Data", state: "Data", naming_series: "Data", region: ["Link", { options: "Region" }] },
      ...{ secret: guarded("Data"), pin: "Password", deal: guarded("Link", { options: "Deal" }) },
      ...{ grade: guarded("Select", { options: "\nA\nB" }), code: guarded("Data", { fetch_from: "region.code" }) },
      ...{ lines: ["Table", { options: "Line" }], audit: guarded("Table", { options: "Remark" }) },
      ...{ related: ["Link", { options: "Case" }], diary: ["Link", { options: "Diary" }] },
      amended_from: ["Link", { options: "Case" }],
    },
    { autoname: "naming_series:", is_submittable: 1, allow_rename: 1, track_changes: 1, permissions },
  ),
  doctype("Line", { title: "Data", secret: guarded("Data") }, { istable: 1 }),
  doctype("Remark", { title: "Data", deal: ["Link", { options: "Deal" }] }, { istable: 1 }),
  doctype(
    "Diary",
    { title: ["Data", { unique_ignore_case: 1 }], case: ["Link", { options: "Case" }] },
    { autoname: "prompt", permissions: [...boss, { role: "Clerk", ...all, if_owner: 1 }] },
  ),
  doctype("Setup", { title: "Data", secret: guarded("Data"), pin: "Password" }, { issingle: 1, permissions }),
  doctype("Vault", { title: "Data" }, { issingle: 1, permissions }),
  doctype("Feed", { title: "Data", secret: guarded("Data") }, { is_virtual: 1, permissions }),
];

const isBoss = (user = frappe.session.user) => !user.startsWith("ann");
class Telling extends Document {
  tell() {
    return [this, this.as_dict(), { ...this }, [[{ deep: [{ ...this.as_dict(), more: 1 }] }]], this.lines];
  }
}
whitelist(Telling.prototype.tell);
class Case extends Telling {
  async has_permission(ptype) {
    return (this.state !== "overridden" || isBoss()) && super.has_permission(ptype);
  }
}
class Feed extends Telling {
  static get_list({ fields, filters }) {
    const row = { name: "F", title: "open", secret: "zq7" };
    const aliases = [fields].flat().map((term) => /^secret as (\w+)/.exec(term)?.[1]);
    return JSON.stringify(filters ?? "").includes("y%") ? [] : [{ ...row, [aliases.find(Boolean) ?? "secret"]: "zq7" }];
  }
  db_insert() {}
  db_update() {}
  delete() {}
}
const hooks = {
  override_doctype_class: { Case, Feed, Line: Telling, Remark: Telling, Setup: Telling, Vault: Telling },
  has_permission: {
    Case: (doc, _, user) => doc.state !== "hooked" || isBoss(user),
    Vault: (_doc, _, user) => isBoss(user),
  },
  // As in Frappe, it is this hook that keeps out of lists what the other, or a controller, refuses.
  permission_query_conditions: {
    Case: (user) => (isBoss(user) ? "" : "`tabCase`.state NOT IN ('hooked', 'overridden')"),
  },
};

const FIELDS = {
  Case: [
    ...["title", "secret", "pin", "deal", "grade", "code"],
    ...["region.code", "deal.name", "related.title", "diary.title", "lines.secret", "audit.title"],
  ],
  Line: ["title", "secret"],
  Remark: ["title", "deal"],
  Diary: ["title", "name"],
  Region: ["code"],
  Deal: ["name"],
  Setup: ["secret", "pin"],
  Vault: ["title"],
  Feed: ["secret"],
  Version: ["data"],
  "Deleted Document": ["data"],
};
const C = "POST method/frappe.client";

onEachDatabase("the REST API, asked for what is hidden", (database) => {
  const fixture = useSite(database, { root: tempApp(), doctypes, hooks });
  let ann, guest, chief, documents;

  beforeEach(async () => {
    await insert("User", { email: "ann@example.com", roles: [{ role: "Clerk" }] });
    await insert("User", { email: "boss@example.com", roles: [{ role: "Boss" }] });
    for (const name of ["North", "South"]) await insert("Region", { name, code: "zq7" });
    await insert("User Permission", { user: "ann@example.com", allow: "Region", for_value: "North" });
    await insert("Deal", { name: "zq7", docstatus: 1 });
    const add = (title, more) =>
      insert("Case", {
        ...{ title, naming_series: "C.#", state: "open", region: "North", secret: "zq7", pin: "zq7", deal: "zq7" },
        ...{ lines: [{ title, secret: "zq7" }], audit: [{ title: "zq7", deal: "zq7" }], ...more },
      });
    const cases = [
      await add("open"),
      await add("open", { docstatus: 1 }),
      await add("zq7", { region: "South" }),
      await add("zq7", { state: "hooked" }),
      await add("zq7", { state: "overridden" }),
      await add("shared", { region: "South" }),
    ];
    await insert("DocShare", { user: "ann@example.com", share_doctype: "Case", share_name: "C6", read: 1 });
    await cases[0].update({ secret: "zq7 again" }).save();
    await (await add("zq7")).delete();
    await insert("Diary", { name: "zq7", title: "taken", case: "C1" });
    await insert("Diary", { name: "D", title: "zq7 too", case: "C2" });
    await frappe.db.sql("UPDATE tabCase SET diary = 'D', related = CASE name WHEN 'C1' THEN 'C3' ELSE 'C4' END");
    await (await frappe.get_single("Setup")).update({ secret: "zq7", pin: "zq7" }).save();
    await frappe.db.set_single_value("Vault", "title", "zq7");
    const rows = cases.flatMap((doc) => [...doc.lines, ...doc.audit]);
    documents = [
      ...[...cases, ...rows].map((doc) => [doc.doctype, doc.name]),
      ...Object.entries({ Diary: "D", Region: "North", Setup: "Setup", Vault: "Vault", Feed: "F" }),
    ];
    const app = await create_app(fixture.site);
    guest = client(app);
    [ann, chief] = [client(app, await tokenFor("ann@example.com")), client(app, await tokenFor("boss@example.com"))];
  });

  async function marked(send, requests) {
    const found = [];
    for (const request of requests) {
      const { status, text } = await send(...request);
      expect(status, JSON.stringify(request)).to.be.below(500);
      if (MARK.test(text)) found.push(`${JSON.stringify(request)} gave ${text.slice(0, 300)}`);
    }
    return found;
  }

  /** The last part shows that the requests do reach the marks. */
  async function expectNoMark(requests) {
    expect([...(await marked(guest, requests)), ...(await marked(ann, requests))].join("\n")).to.equal("");
    expect(await marked(chief, requests.slice(0, 10))).to.not.be.empty;
  }

  const reads = ([doctype, name]) => [
    [`GET resource/${doctype}/${name}`],
    [`GET resource/${doctype}/${name}`, { run_method: "tell" }],
    ["POST method/run_doc_method", { dt: doctype, dn: name, method: "tell" }],
    [`${C}.get`, { doctype, filters: { name }, parent: "Case" }],
    [`${C}.get_value`, { doctype, filters: name, fieldname: "*", parent: "Case" }],
    [`${C}.get_single_value`, { doctype, field: FIELDS[doctype][0] }],
  ];
  const writes = ([doctype, name]) => [
    [`PUT resource/${doctype}/${name}`, {}],
    [`PUT resource/${doctype}/${name}`, { modified: "2001-01-01", lines: [{}], audit: [], secret: "mine" }],
    [`POST resource/${doctype}/${name}`, { run_method: "tell" }],
    [`${C}.set_value`, { doctype, name, fieldname: "title", value: "new" }],
    [`${C}.bulk_update`, { docs: [{ doctype, docname: name }] }],
    [`${C}.insert`, { doc: { doctype: "Line", parenttype: doctype, parent: name, parentfield: "lines" } }],
    [`${C}.insert`, { doc: { doctype, name, amended_from: name, naming_series: "X.#" } }],
    [`${C}.submit`, { doc: { doctype, name } }],
    [`${C}.cancel`, { doctype, name }],
    [`${C}.rename_doc`, { doctype, old_name: name, new_name: "C3", merge: true }],
    [`DELETE resource/${doctype}/${name}`],
  ];

  it("shows none of it in a document, a value or a method's result", async () => {
    await expectNoMark(documents.flatMap(reads));
    expect((await ann("GET resource/Case/C6")).data.title).to.equal("shared");
  });

  it("shows none of it in the answer to a write", async () => {
    const series = ["X.secret.#", "X.code.#", "X.{code}.#", "X.pin.#"].map((naming_series) => [
      "POST resource/Case",
      { naming_series, region: "North" },
    ]);
    await expectNoMark([
      ...series,
      ["POST resource/Diary", { name: "E", title: "TAKEN" }],
      ...documents.flatMap(writes),
    ]);
  });

  for (const [cause, sql] of Object.entries({
    "a link's target is cancelled": "UPDATE tabDeal SET docstatus = 2",
    "a link's target is gone": "DELETE FROM tabDeal",
    "a value is no option": "UPDATE tabCase SET grade = 'zq7'",
  })) {
    it(`shows none of it in the error when ${cause}`, async () => {
      await frappe.db.sql(sql);
      expect((await ann("PUT resource/Case/C1", {})).status).to.equal(417);
      await expectNoMark(writes(["Case", "C1"]));
    });
  }

  it("shows none of it in a list, and counts the same whether or not a guess is right", async () => {
    const TERMS = ["@", "@ as x", "max(@)", "min(@) as name", "*"];
    const lists = Object.entries(FIELDS).flatMap(([doctype, fields]) => fields.map((field) => ({ doctype, field })));
    const choices = fc.record({ term: fc.constantFrom(...TERMS), by: fc.constantFrom("order_by", "group_by", "none") });
    const requests = lists.flatMap(({ doctype, field }, seed) =>
      fc
        .sample(fc.noBias(choices), { seed, numRuns: 4, examples: [{ term: "@ as x", by: "none" }] })
        .map(({ term, by }) => [
          `GET resource/${doctype}`,
          { fields: ["name", term.replace("@", field)], [by]: field, parent: "Case" },
        ]),
    );
    await expectNoMark(requests);

    const guesses = lists.flatMap(({ doctype, field }) => [
      (pattern) => [`${C}.get_count`, { doctype, parent: "Case", filters: [[field, "like", pattern]] }],
      (pattern) => [`GET resource/${doctype}`, { parent: "Case", or_filters: { [field]: ["like", pattern] } }],
      (pattern) => [`${C}.get_value`, { doctype: "Case", filters: [[doctype, field, "like", pattern]] }],
    ]);
    const telling = async (send) => {
      const found = [];
      for (const guess of guesses)
        if ((await send(...guess("z%"))).text !== (await send(...guess("y%"))).text) found.push(guess("z%"));
      return found;
    };
    expect(await telling(ann)).to.deep.equal([]);
    expect((await ann(`${C}.get_count`, { doctype: "Feed", filters: { secret: "z" } })).status).to.equal(403);
    expect(await telling(chief)).to.not.be.empty;
  });
});
