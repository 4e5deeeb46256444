import { expect } from "chai";
import { ConfigurationError, frappe, open_site } from "frappino";
import { tempApp } from "../support/processes.js";
import { doctype } from "../support/site.js";

const LEAD = doctype("Lead", { title: "Data", city: "Data" }, { permissions: [{ role: "All", read: 1, write: 1 }] });

async function open(files, hooks) {
  const root = tempApp({ "crm/sales/doctype/lead/lead.json": LEAD, ...files });
  const site = await open_site({ root, db: "sqlite::memory:", hooks });
  const meta = frappe.get_meta("Lead");
  await site.close();
  return { meta, warnings: site.warnings, order: meta.fields.map((field) => field.fieldname) };
}

describe("customisations", () => {
  const field = (fieldname, insert_after) => ({
    dt: "Lead",
    fieldname,
    fieldtype: "Data",
    insert_after,
    length: 0,
    default: null,
  });
  const setter = (field_name, property, value) => ({
    ...{ doc_type: "Lead", doctype_or_field: field_name ? "DocField" : "DocType" },
    ...{ field_name, property, value },
  });

  it("place a custom field after a later one", async () => {
    const custom_fields = { Lead: [field("second", "first"), field("first", "title")] };
    expect((await open({}, { custom_fields })).order).to.deep.equal(["title", "first", "second", "city"]);
    await expect(open({}, { custom_fields: { Lead: field("a", "titel") } })).to.be.rejectedWith(
      'Did you mean "title"?',
    );
  });

  it("are read from custom/, where permissions replace the DocType's, and hooks have the last word", async () => {
    const exported = {
      doctype: "Lead",
      custom_fields: [field("lost", "no_such_field"), field("pay", "title")],
      property_setters: [
        setter("pay", "permlevel", "1"),
        setter("city", "reqd", "1"),
        setter(null, "track_changes", "1"),
      ],
      custom_perms: [{ parent: "Lead", name: "a1", role: "Sales", read: 1, write: 0, if_owner: 1, permlevel: 0 }],
    };
    const { meta, order, warnings } = await open(
      { "crm/other/custom/lead.json": exported },
      { property_setters: { Lead: { city: { reqd: 0 } } } },
    );
    expect([order, warnings]).to.deep.equal([["title", "pay", "city", "lost"], []]);
    expect([meta.get_field("pay").permlevel, meta.get_field("city").reqd, meta.track_changes]).to.deep.equal([1, 0, 1]);
    expect(meta.permissions.map(({ role, if_owner }) => [role, if_owner])).to.deep.equal([["Sales", 1]]);
  });

  it("are read from fixtures too", async () => {
    const { order } = await open({
      "fixtures/custom_field.json": [{ doctype: "Custom Field", ...field("pay") }],
      "fixtures/property_setter.json": [
        { doctype: "Property Setter", ...setter(null, "field_order", '["pay", "city", "title"]') },
      ],
    });
    expect(order).to.deep.equal(["pay", "city", "title"]);
  });

  it("are named where they do not fit, and never leave more rights than they give", async () => {
    const { meta, warnings } = await open({
      "custom/lead.json": {
        doctype: "Lead",
        property_setters: [setter("citty", "reqd", "1")],
        custom_perms: [{ role: "Sales", read: "perhaps" }],
      },
      "custom/laed.json": { doctype: "Laed", custom_fields: [{ fieldname: "a" }] },
      "custom/colours.json": ["red"],
    });
    expect(warnings).to.deep.equal([
      'custom/laed.json: customises "Laed", which is not installed. Did you mean "Lead"?',
      'custom/lead.json: Lead has no field "citty". Did you mean "city"?',
      'custom/lead.json: Lead: read must be 0 or 1, not "perhaps".',
    ]);
    expect(meta.permissions).to.deep.equal([]);
    await expect(open({ "custom/lead.json": "{" })).to.be.rejectedWith(ConfigurationError, "broken JSON");
  });
});
