import type { DocTypeDefinition } from "../../meta/definition.js";
import { classNameOf } from "../../app/load.js";
import { sampleOf } from "../../testing/samples.js";
import { cstr, scrub } from "../../utils/text.js";
import { STATUS } from "./design.js";
import { asJson, asKey, type Files } from "./files.js";

/** What the templates need to know of a DocType. */
interface Subject {
  readonly definition: DocTypeDefinition;
  /** Its name as a string literal. */
  readonly doctype: string;
  readonly Class: string;
  readonly stem: string;
  readonly hasStatus: boolean;
  readonly hasLayers: boolean;
}

const NOW = "2031-03-01 09:00:00.000000";

const when = (condition: unknown, text: string): string => (condition ? text : "");

/** The files of a new DocType. */
export function scaffold(definition: DocTypeDefinition, hasLayers: boolean): Files {
  const { name, fields = [], istable } = definition;
  const stem = scrub(name);
  const subject = {
    definition,
    doctype: JSON.stringify(name),
    Class: classNameOf(name),
    stem,
    hasStatus: fields.includes(STATUS),
    hasLayers,
  };
  const path = `doctypes/${stem}/${stem}`;
  return {
    [`${path}.json`]: asJson(definition),
    [`${path}.ts`]: controller(subject),
    ...(!istable &&
      hasLayers && { [`${path}_service.ts`]: service(subject), [`${path}_repository.ts`]: repository(subject) }),
    ...(!istable && { [`${path}.test.ts`]: test(subject) }),
  };
}

function controller({ definition, Class, hasStatus }: Subject): string {
  const base = Class === "Document" ? "BaseDocument" : "Document";
  const start = `import { Document${when(Class === "Document", ` as ${base}`)} } from "frappino";\n\n`;
  if (definition.istable)
    return `${start}// A row's hooks do not run: check and compute rows in the parent's validate.\nexport class ${Class} extends ${base} {}\n`;
  const statusHook = (event: string, status: string): string => `
  override ${event}(): void {
    this.status = "${status}";
  }
`;
  return `${start}export class ${Class} extends ${base} {
  override validate(): void {
    // Check and compute fields here. frappe.throw("…") refuses the save.
  }
${when(hasStatus, statusHook("before_save", "Draft") + statusHook("before_submit", "Submitted") + statusHook("before_cancel", "Cancelled"))}}
`;
}

function repository({ definition, doctype, Class, stem }: Subject): string {
  const recent = `
  /** The documents made in the last days, newest first. */
  get_recent(days = 7) {
    const since = frappe.utils.add_days(frappe.utils.today(), -days);
    return this.get_list({ filters: { creation: [">=", since] }, order_by: "creation desc" });
  }
`;
  return `import { BaseRepository${when(!definition.issingle, ", frappe")} } from "frappino";
import type { ${Class} } from "./${stem}.js";

export class ${Class}Repository extends BaseRepository<${Class}> {
  readonly doctype = ${doctype};
${when(!definition.issingle, recent)}}
`;
}

function service({ definition: { issingle, is_submittable }, doctype, Class, stem }: Subject): string {
  const values = `values: ValuesOf<${doctype}>`;
  const method = (signature: string, source: string, activity: string): string => `
  ${signature} {
    return frappe.db.transaction(async () => {
      ${source}
      await this.log_activity(doc.doctype, doc.name, "${activity}");
      return doc;
    });
  }
`;
  const changing = (change: string): string =>
    `const doc = await this.repo.get_or_throw(${issingle ? doctype : "name"}, { for_update: true });\n      await doc.${change};`;
  const methods = [
    when(!issingle, method(`create(${values})`, "const doc = await this.repo.create(values);", "Created")),
    method(`update(${when(!issingle, "name: string, ")}${values})`, changing("update(values).save()"), "Updated"),
    when(is_submittable, method("submit(name: string)", changing("submit()"), "Submitted")),
    when(is_submittable, method("cancel(name: string)", changing("cancel()"), "Cancelled")),
  ];
  return `import { BaseService, frappe, type ValuesOf } from "frappino";
import { ${Class}Repository } from "./${stem}_repository.js";

export class ${Class}Service extends BaseService {
  readonly repo = new ${Class}Repository();
${methods.join("")}}
`;
}

function test({ definition, doctype, Class, stem, hasStatus, hasLayers }: Subject): string {
  const { fields = [], issingle, is_submittable, autoname } = definition;
  const samples = fields
    // A password comes back masked.
    .filter((field) => field !== STATUS && field.fieldtype !== "Password" && sampleOf(field, 1, NOW) !== undefined)
    .map((field) => `${asKey(cstr(field.fieldname))}: ${JSON.stringify(sampleOf(field, 1, NOW))}`);
  const needsMore = fields.some(({ reqd, fieldtype }) => reqd && /Link|Table|Password/.test(cstr(fieldtype)));
  const given = needsMore ? "complete" : "values";
  const completing = `  // With the required values that are not given, and the records that they link to.
  let complete: ValuesOf<${doctype}>;
  beforeEach(async () => {
    complete = await make_values(${doctype}, values);
  });
`;
  const values = [...(/^prompt$/i.test(cstr(autoname)) ? ['name: "First"'] : []), ...samples];
  const plain = issingle
    ? `async () => (await frappe.get_single(${doctype})).update(${given}).save()`
    : `() => frappe.new_doc(${doctype}, ${given}).insert()`;
  const store = hasLayers ? `() => service.${issingle ? "update" : "create"}(${given})` : plain;
  const act = (action: string): string => (hasLayers ? `service.${action}(doc.name)` : `doc.${action}()`);
  const state = (docstatus: number, status: string): string =>
    `{ docstatus: ${docstatus}${when(hasStatus, `, status: "${status}"`)} }`;
  const start = issingle
    ? []
    : ["before_insert", "before_naming", ...(autoname === "autoincrement" ? [] : ["autoname"])];
  const events = [
    ...start,
    "before_validate",
    "validate",
    "before_save",
    ...(issingle ? [] : ["after_insert"]),
    "on_update",
    "after_save",
    "on_change",
  ];
  const submitting = `
  it("is submitted, then cancelled", async () => {
    const doc = await store();
    expect(await ${act("submit")}).to.include(${state(1, "Submitted")});
    expect(await ${act("cancel")}).to.include(${state(2, "Cancelled")});
  });
`;
  return `import { expect, use } from "chai";
import { frappe, PermissionError${when(needsMore, ", type ValuesOf")} } from "frappino";
import { ${when(needsMore, "make_values, ")}trace, trace_assertions, use_site } from "frappino/testing";
${when(hasLayers, `import { ${Class}Service } from "./${stem}_service.js";\n`)}
use(trace_assertions);

describe(${doctype}, () => {
  const site = use_site({ now: "2031-03-01 09:00:00" });
${when(hasLayers, `  const service = new ${Class}Service();\n`)}  const values = {${values.map((value) => `\n    ${value},`).join("")}${when(values.length, "\n  ")}} as const;
${when(needsMore, completing)}  const store = ${store};

  it("stores its values", async () => {
    const { name } = await store();
    const stored = await frappe.get_doc(${doctype}, name);
    expect(stored.as_dict()).to.include({ ...values, modified: "${NOW}" });
  });

  it("runs its hooks in order, and commits", async () => {
    const run = await trace(store);
    expect(run).to.have.fired([${events.map((event) => `\n      "${event}",`).join("")}
    ]${when(needsMore, `, { doctype: ${doctype} }`)});
    expect(run).to.have.committed();
  });

  it("refuses a user without the role", async () => {
    site.set_user("Guest");
    const run = await trace(store);
    expect(run.error).to.be.instanceOf(PermissionError);
    expect(run).to.have.rolled_back();
  });
${when(is_submittable, submitting)}});
`;
}
