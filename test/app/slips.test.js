import { expect } from "chai";
import { EntitySchema } from "typeorm";
import { Document, frappe, open_site } from "frappino";
import { tempApp } from "../support/processes.js";
import { doctype } from "../support/site.js";

const JSON_FILE = "doctypes/site_visit/site_visit.json";
const STEM = "doctypes/site_visit/site_visit";
const visit = (fields, properties) => JSON.stringify(doctype("Site Visit", fields, properties), null, 1);
const controller = (body) =>
  `import { Document } from "frappino";\nexport class SiteVisit extends Document {\n${body}\n}`;

async function warningsOf(files, options) {
  const site = await open_site({
    root: tempApp({ [JSON_FILE]: visit(), ...files }),
    db: "sqlite::memory:",
    ...options,
  });
  await site.close();
  return site.warnings;
}

describe("a slip in a DocType's JSON", () => {
  it("is named with its file, its line and what was meant", async () => {
    const json = visit(
      { title: ["Data", { required: 1 }] },
      { submittable: 1, permissions: [{ role: "Clerk", ifowner: 1 }] },
    );
    expect(await warningsOf({ [JSON_FILE]: json })).to.deep.equal([
      `${JSON_FILE}:10: Site Visit has the key "submittable", which does nothing. Did you mean "is_submittable"?`,
      `${JSON_FILE}:7: Site Visit.title has the key "required", which does nothing. Did you mean "reqd"?`,
      `${JSON_FILE}:14: Site Visit: the rule for Clerk has the key "ifowner", which does nothing. Did you mean "if_owner"?`,
    ]);
  });

  const field = (fieldtype, more) => visit({ a: [fieldtype, more], b: "Data" });
  const rule = (more) => visit({}, { permissions: [{ role: "Clerk", ...more }] });
  const SLIPS = [
    [field("Data", { uniqe: 1 }), '"unique"'],
    [field("Data", { defualt: "x" }), '"default"'],
    [field("Data", { readOnly: 1 }), '"read_only"'],
    [field("Data", { perm_level: 1 }), '"permlevel"'],
    [field("Data", { mask: 1 }), "does not enforce"],
    [visit({}, { auto_name: "hash" }), '"autoname"'],
    [visit({}, { is_single: 1 }), '"issingle"'],
    [visit({}, { permission: [] }), '"permissions"'],
    [visit({ title: "Data" }, { autoname: "field:titel" }), 'Did you mean "title"?'],
    [field("Select", { options: "Open\nClosed", default: "Opne" }), 'not among its options. Did you mean "Open"?'],
    [field("Int", { default: "many" }), 'must be a number, not "many"'],
    [field("Int", { default: "-1", non_negative: 1 }), "-1 is negative"],
    [field("Date", { default: "today()" }), 'Did you mean "Today"?'],
    [field("Time", { default: "Today" }), "must be a time"],
    [field("Data", { default: "too long", length: 3 }), "the limit is 3"],
    [field("Data", { default: "nobody", options: "Email" }), "must be an email address"],
    [rule({ wirte: 1 }), '"write"'],
    [rule({ apply_user_permissions: 1 }), "does not enforce"],
    [visit({}, { permissions: [{ read: 1 }] }), "has no role"],
  ];
  it("is found in keys, defaults, references and rights", async () => {
    for (const [json, advice] of SLIPS) {
      const warnings = await warningsOf({ [JSON_FILE]: json });
      expect(warnings, json).to.have.length(1);
      expect(warnings[0])
        .to.match(/^doctypes.*json:\d+: /)
        .and.include(advice);
    }
  });

  it("is not seen in an app's own keys, nor in what is switched off", async () => {
    const fields = {
      a: ["Date", { default: "today", help_text: "x", unit: "cm" }],
      b: ["Link", { options: "User", default: "__user" }],
    };
    const permissions = [{ role: "Clerk", print: 1, set_user_permissions: 0 }];
    expect(await warningsOf({ [JSON_FILE]: visit(fields, { team: "care", permissions }) })).to.deep.equal([]);
  });

  it("is placed in hooks when it comes from there", async () => {
    const hooks = 'export default {\n property_setters: { "Site Visit": { track_change: 1 } } };';
    expect((await warningsOf({ "hooks.mjs": hooks })).join()).to.match(/^hooks.mjs:2: .*"track_changes"/);
  });
});

describe("a slip in a controller", () => {
  it("is a method that is nearly a hook, and that nothing calls", async () => {
    const body = [
      "validat() {}",
      "async beforeSubmit() {}",
      "after_submit() {}",
      "static on_trash() {}",
      "on_cancel() { this.after_cancel(); }",
      "after_cancel() {}",
      "validate_dates() {} can_submit() {} _validate() {} is_validated() {} invalidate() {} onload() {}",
    ];
    expect(
      await warningsOf({ [`${STEM}.mjs`]: `${controller(body.join("\n"))}\nexport function onDoctypeUpdate() {}` }),
    ).to.deep.equal([
      `${STEM}.mjs:11: onDoctypeUpdate is never called. Did you mean "on_doctype_update"?`,
      `${STEM}.mjs:3: SiteVisit.validat is no hook, and is never called. Did you mean "validate"?`,
      `${STEM}.mjs:4: SiteVisit.beforeSubmit is no hook, and is never called. Did you mean "before_submit"?`,
      `${STEM}.mjs:5: SiteVisit.after_submit is no hook, and is never called. Did you mean "on_submit"?`,
      `${STEM}.mjs:6: SiteVisit.on_trash is no hook, and is never called. Remove "static".`,
    ]);
  });

  it("is found in overrides and extensions too", async () => {
    const files = { "lib/audit.mjs": "export class Audit {\n on_updat() {} }" };
    class Custom extends Document {
      befor_save() {}
    }
    const hooks = {
      override_doctype_class: { "Site Visit": Custom },
      extend_doctype_class: { "Site Visit": "lib.audit.Audit" },
    };
    expect(await warningsOf(files, { hooks })).to.deep.equal([
      'lib/audit.mjs:2: Audit.on_updat is no hook, and is never called. Did you mean "on_update"?',
      'Custom.befor_save is no hook, and is never called. Did you mean "before_save"?',
    ]);
  });

  it("is a file of nearly the right name", async () => {
    for (const name of ["SiteVisit.ts", "Site_Visit.ts", "site-visit.js", "site_vist.ts", "index.ts"]) {
      const [warning] = await warningsOf({ [`doctypes/site_visit/${name}`]: controller("") });
      expect(warning)
        .to.include(`${name}: this is not loaded`)
        .and.include(`Rename it to site_visit.${name.slice(-2)}`);
    }
    expect(
      await warningsOf({ [`${STEM}.test.ts`]: controller(""), "doctypes/site_visit/index.ts": "export {};" }),
    ).to.deep.equal([]);
  });

  it("is a file that the generated types know, and that is missing", async () => {
    const types = { "doctypes/generated.d.ts": 'import("./site_visit/site_visit.js").SiteVisit' };
    expect((await warningsOf(types)).join()).to.include(`${STEM}.ts: the controller of Site Visit is missing`);
    expect(await warningsOf({ ...types, [`${STEM}.mjs`]: controller("") })).to.deep.equal([]);
  });

  it("is a controller for a built-in DocType that nothing names", async () => {
    const files = { "doctypes/user/user.mjs": "export class Audit {}" };
    expect((await warningsOf(files)).join()).to.include("doctypes/user/user.mjs: this is not loaded");
    const hooks = { extend_doctype_class: { User: "doctypes.user.user.Audit" } };
    expect(await warningsOf(files, { hooks })).to.deep.equal([]);
  });

  it("is not the form script of a Frappe app", async () => {
    expect(
      await warningsOf({ [`${STEM}.js`]: 'frappe.ui.form.on("Site Visit", {});', [`${STEM}.py`]: "" }),
    ).to.deep.equal([]);
  });
});

describe("a hook that would not run", () => {
  it("is a named export of the hooks file", async () => {
    const hooks = `export const has_permission = { "Site Visit": () => false };
      export const docEvents = { "Site Visit": {} };
      export const after_migrate = () => {}, helper = 1;
      export default { after_migrate, app_title: "Visits" };`;
    expect(await warningsOf({ "hooks.mjs": hooks })).to.deep.equal([
      "hooks.mjs:2: the export docEvents is not read. Put it into define_hooks({ doc_events: … }).",
      "hooks.mjs:1: the export has_permission is not read. Put it into define_hooks({ has_permission: … }).",
    ]);
  });

  it("is in a file of nearly the right name", async () => {
    expect(await warningsOf({ "hook.ts": "export default define_hooks({});" })).to.deep.equal([
      "hook.ts: this is not loaded, so its hooks do not run. Rename it to hooks.ts.",
    ]);
  });

  it("is a permission hook of hooks.py without a counterpart", async () => {
    const python = [
      '# has_permission = {"User": "crm.commented"}',
      "has_permission = {",
      '\t"Site Visit": "crm.api.has_permission",',
      '\t"Not Installed": "crm.api.other",',
      "}",
      "permission_query_conditions = {'Site Visit': 'crm.api.conditions'}",
    ];
    const files = { "crm/hooks.py": python.join("\n") };
    const rule = { "Site Visit": () => undefined };
    expect(await warningsOf(files, { hooks: { permission_query_conditions: rule } })).to.deep.equal([
      'crm/hooks.py:3: has_permission of "Site Visit" does not run, so what it forbids is allowed. Port it to hooks.ts.',
    ]);
    expect(
      await warningsOf(files, { hooks: { permission_query_conditions: rule, has_permission: rule } }),
    ).to.deep.equal([]);
  });
});

describe("an entity's column that its table lacks", () => {
  it("is named at open and by migrate, with a statement that mends it", async () => {
    const root = tempApp();
    const open = (more) => {
      const entities = [new EntitySchema({ name: "Tag", columns: { id: { type: Number, primary: true }, ...more } })];
      return open_site({ root, db: { type: "better-sqlite3", database: "tags.sqlite", entities } });
    };
    const first = await open({});
    await first.migrate().finally(() => first.close());
    const site = await open({ colour: { type: String, nullable: true } });
    try {
      expect((await site.migrate()).warnings)
        .to.deep.equal(site.warnings)
        .and.have.length(1);
      await frappe.db.sql(site.warnings[0].split("or run ")[1]);
      expect([await frappe.db.manager.find("Tag"), (await site.migrate()).warnings]).to.deep.equal([[], []]);
    } finally {
      await site.close();
    }
  });
});
