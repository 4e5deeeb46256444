import { expect } from "chai";
import { ESLint } from "eslint";
import { cli, tempProject } from "../support/processes.js";
import { doctype } from "../support/site.js";

/** Lines of a controller's `validate`, by the rule that must refuse each. */
const TRAPS = {
  "frappino/list-as-condition": [
    'if (await frappe.get_all("Shift")) frappe.throw("Taken");',
    'if (!(await frappe.db.sql("SELECT 1"))) return;',
    'if (this.employee && holidays) frappe.throw("No");',
    "while (this.breaks) this.breaks.pop();",
    'if (!this.get("breaks")) return;',
    "use(holidays || [this.day]);",
    "use(new Set(holidays) ? 1 : 0);",
    "use(this.hours > 1 && Boolean(maybe));",
  ],
  "frappino/in-list": [
    "use(this.day in holidays);",
    'use("Sunday" in new Set(holidays));',
    'use(this.day in (await frappe.get_all("Shift", { pluck: "day" })));',
    "use(this.day in untyped);",
    "for (const day in untyped) use(day);",
  ],
  "frappino/dates": [
    "use(this.day <= this.checked_in);",
    "use(today() === now_datetime());",
    "use(rows.some((row) => row.checked_in > getdate(this.day)));",
    "use(this.starts < now_datetime());",
    'use((await frappe.get_all("Shift", { pluck: "day" })).includes(now_datetime()));',
    "use(new Set([this.day]).has(this.checked_in));",
    "use(this.starts + this.ends);",
    "use(this.day + 1);",
    "this.checked_in += this.starts;",
  ],
  "frappino/second-where": [
    'use(frappe.qb("Shift").where("a = 1").orderBy("a").where("b = 1"));',
    'let query = frappe.qb("Shift").where("a = 1"); if (this.hours) query = query.where("b = 1");',
    'const query = frappe.qb("Shift"); query.where("a = 1"); query.where("b = 1");',
  ],
  "@typescript-eslint/no-misused-promises": [
    'if (!frappe.db.exists("Shift", "S")) return;',
    "this.breaks.forEach(async (row) => use(await row.reload()));",
    'use(holidays.filter((day) => frappe.db.exists("Shift", { day })));',
  ],
  "@typescript-eslint/no-floating-promises": ['this.db_set("hours", 1);'],
  "@typescript-eslint/no-base-to-string": ['frappe.throw(`Taken by ${frappe.db.get_value("Shift", "S")}`);'],
  "@typescript-eslint/no-for-in-array": ["for (const row in this.breaks) use(row);"],
  "@typescript-eslint/require-array-sort-compare": ["use([10, 9].sort());"],
  "no-restricted-syntax": ["use(holidays[-1]);"],
};

const SOUND = [
  'if ((await frappe.get_all("Shift")).length > 0 && !this.breaks.length) return;',
  'if (!this.employee || this.hours || !this.get("employee") || maybe?.length) return;',
  'if (await frappe.db.get_value("Shift", "S", ["day", "hours"])) return;',
  "if (!rows[0] || /a/.exec(this.employee) || untyped) return;",
  "for (const day of maybe || []) use(holidays.includes(day), day in { monday: 1 });",
  'use(this.day < today(), this.day >= "2031-01-01", getdate(this.checked_in) === this.day);',
  'use(this.day + " " + this.starts, `${this.day} ${this.starts}`, this.employee + 1);',
  "use([this.day].includes(today()), holidays.includes(this.checked_in), this.day.includes(this.starts));",
  'use(frappe.qb.from_("Shift").select("name").where("a = 1").where("b = 1"));',
  'let query = frappe.qb("Shift").where("a = 1").andWhere("b = 1"); query = frappe.qb("Shift"); query.where("a = 1");',
  'void this.db_set("hours", 1);',
];

const controller = (lines) => `
  import { Document, frappe } from "frappino";
  const { getdate, now_datetime, today } = frappe.utils;
  declare const holidays: string[], maybe: string[] | null, untyped: any, rows: Shift[], use: (...all: unknown[]) => void;
  export class Shift extends Document {
    ${lines.map((line, n) => `async case${n}() { ${line} }`).join("\n")}
  }`;

describe("frappino/eslint, as init wires it in", () => {
  const given = (fieldtype) => [fieldtype, { reqd: 1 }];
  const lines = [...Object.values(TRAPS).flat(), ...SOUND];
  const root = tempProject({
    "doctypes/shift/shift.json": doctype("Shift", {
      ...{ employee: given("Data"), hours: "Float", day: given("Date"), checked_in: given("Datetime") },
      ...{ starts: given("Time"), ends: given("Time"), breaks: ["Table", { options: "Break" }] },
    }),
    "doctypes/break/break.json": doctype("Break", { minutes: "Int" }, { istable: 1 }),
    "doctypes/shift/shift.ts": controller(lines),
  });
  let rulesOf;
  before(async () => {
    for (const command of ["init", "types"]) await cli([command], { cwd: root });
    const [{ messages }] = await new ESLint({ cwd: root }).lintFiles("doctypes/shift/shift.ts");
    rulesOf = (line) => messages.filter((each) => each.line === 6 + lines.indexOf(line)).map(({ ruleId }) => ruleId);
  });

  for (const [rule, traps] of Object.entries(TRAPS))
    for (const line of traps) it(`refuses ${line}`, () => expect(rulesOf(line)).to.deep.equal([rule]));
  for (const line of SOUND) it(`accepts ${line}`, () => expect(rulesOf(line)).to.deep.equal([]));
});
