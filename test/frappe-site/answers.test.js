// Each answer that Frappe gave on the site, asked of frappino.
import { expect } from "chai";
import * as frappino from "frappino";
import { describeShop } from "./fixture.js";
import { expected } from "./shop.js";

const { frappe } = frappino;

async function expectAnswer({ value, error }, ask, shown = (answer) => answer) {
  if (error) await expect(ask()).to.be.rejectedWith(frappino[error]);
  else expect(shown(await ask())).to.deep.equal(value);
}

describeShop("Frappe's own answers on its site", (shop) => {
  for (const { doctype, name, value } of expected.get_doc) {
    it(`get_doc ${doctype} ${name}`, async () => {
      expect((await frappe.get_doc(doctype, name)).as_dict()).to.deep.equal({ ...value, idx: Number(value.idx) });
    });
  }

  for (const { doctype, value, ...options } of expected.get_all) {
    it(`get_all ${doctype} ${JSON.stringify(options.filters)}`, () =>
      expectAnswer({ value }, () => frappe.get_all(doctype, options)));
  }

  for (const { user, doctype, ...answer } of expected.get_list) {
    it(`get_list ${doctype} as ${user}`, () =>
      expectAnswer(answer, () =>
        frappe.as_user(user, () => frappe.get_list(doctype, { pluck: "name", order_by: "name asc", limit: 0 })),
      ));
  }

  for (const { doctype, name, field, ...answer } of expected.get_password) {
    it(`get_password ${doctype} ${name}`, () =>
      expectAnswer(answer, async () => (await frappe.get_doc(doctype, name)).get_password(field)));
  }

  for (const { user, key, ...answer } of expected.get_user_default) {
    it(`get_user_default ${key} of ${user}`, () =>
      expectAnswer(answer, () => frappe.defaults.get_user_default(key, user)));
  }

  for (const { values, ...answer } of expected.insert) {
    const shown = (doc) => Object.fromEntries(Object.keys(answer.value).map((field) => [field, doc.get(field)]));
    it(`insert ${JSON.stringify(values)}`, () => expectAnswer(answer, () => frappe.get_doc(values).insert(), shown));
  }

  for (const { doctype, name, error } of expected.delete_doc) {
    it(`delete_doc ${doctype} ${name}`, async () => {
      const remove = () => frappe.delete_doc(doctype, name).then(() => frappe.db.exists(doctype, name));
      await expectAnswer({ error, value: null }, remove);
    });
  }

  it("rename_doc", async () => {
    const { doctype, old, new: to, diff } = structuredClone(expected.rename_doc);
    await shop.reopen({ hooks: { writable_doctypes: [doctype] } });
    await frappe.rename_doc(doctype, old, to);
    const { tabDefaultValue, ...changes } = await shop.changes();

    // Frappe leaves a user's default on the old name.
    expect(Object.values(tabDefaultValue.changed)).to.deep.equal([{ defvalue: [old, to] }]);
    for (const { tabComment, tabSingles } of [diff, changes]) {
      for (const varying of ["name", "creation", "modified"]) delete tabComment.added[0][varying];
      tabSingles.changed["Shop Settings/modified"].value.pop();
    }
    expect(changes).to.deep.equal(diff);
  });
});
