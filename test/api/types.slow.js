import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { cli, tempProject, tsc } from "../support/processes.js";
import { doctype } from "../support/site.js";

const HEAD = `
  import { type DocOf, type Filters, frappe, get_mapped_doc } from "frappino";
  type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
  const is = <Wanted>() => <Actual>(value: Actual, ...proof: Same<Wanted, Actual> extends true ? [] : [never]) => [value, proof];
  declare const text: string, filters: Filters, anything: any;`;

const ALWAYS_RIGHT = `
  is<{ fee: number }[]>()(await frappe.get_all("Loan", ["fee"]));
  is<{ fee: number }[]>()(await frappe.get_all("Loan", ["fee"], { paid: true, due: [">", text] }, { limit: 1 }));
  is<{ fee: number }[]>()(await frappe.get_all("Loan", { paid: 1 }, ["fee"]));
  is<number[]>()(await frappe.get_all("Loan", { paid: false }, { pluck: "fee" }));
  is<{ name: string }[]>()(await frappe.get_all("Loan", { paid: 1 }));
  is<any[][]>()(await frappe.get_all("Loan", { as_list: 1 }));
  is<{ fee: number } | null>()(await frappe.get_value("Loan", "L", ["fee"], { as_dict: 1, cache: true }));
  is<any[][]>()(await frappe.db.sql(text, [], { as_list: true }));
  is<any>()((await frappe.db.sql(text, { a: 1 }))[0]!.a);
  is<number>()((await frappe.get_last_doc("Loan", { paid: true, fee: 1 })).fee);
  is<number>()((await get_mapped_doc("Loan", "L", { Loan: { doctype: "Loan" } }, null, (from, to) => (to.fee = from.fee))).fee);
  frappe.new_doc("Loan", { paid: true, due: new Date() });
  await frappe.db.set_value("Loan", "L", "paid", true);
  await frappe.db.exists("User", { enabled: 1 });
  await frappe.db.exists(text, filters);
  await frappe.db.count("Loan", anything);
  await frappe.get_cached_value(text, "L", text);
  await frappe.db.get_single_value("Terms", text);
  let day = frappe.utils.today();
  day = frappe.utils.now();
  day = [text].map(frappe.utils.get_first_day).map((each) => frappe.utils.add_days(each, 1))[0]!;
  is<boolean | undefined>()(({} as import("frappino").InsertOptions).ignore_links);
  function stop(): number { frappe.throw("No", { title: "x", exc: frappe.DataError }); }`;

/** Programs could hold these before names were checked. */
const RIGHT_UNTIL_CHECKED = `
  const days: string = await frappe.db.get_single_value("Terms", "days");
  const fee: string = await frappe.get_cached_value("Loan", "L", "fee");
  await frappe.get_cached_value("Loan", "L", [text]);
  await frappe.db.count("Loan", filters);
  await frappe.db.exists("Loan", { fee: "5" });
  async function load<Name extends string>(name: Name): Promise<DocOf<Name>> {
    await frappe.db.count(name, { fee: 1 });
    await frappe.get_all(name);
    await frappe.delete_doc(name, "L");
    return frappe.get_doc(name, "L");
  }`;

/** Each holds the one word that its error must name. */
const MISSPELT = [
  'await frappe.get_doc("Laon", "L");',
  'frappe.get_doc({ doctype: "Laon" });',
  'frappe.new_doc("Laon");',
  'await frappe.get_all("Laon");',
  'await frappe.delete_doc("Laon", "L");',
  'frappe.qb.from_("Laon");',
  'await frappe.db.exists("Loan", { feee: 1 });',
  'await frappe.db.exists({ doctype: "Loan", feee: 1 });',
  'await frappe.db.count("Loan", { feee: 1 });',
  'await frappe.db.get_single_value("Terms", "feee");',
  'await frappe.get_cached_value("Loan", "L", "feee");',
  'frappe.new_doc("Loan").has_value_changed("feee");',
].join("\n");

describe("the types of frappe", () => {
  const root = tempProject({
    "doctypes/loan/loan.json": doctype("Loan", { fee: "Currency", paid: "Check", due: "Date" }),
    "doctypes/terms/terms.json": doctype("Terms", { days: "Int" }, { issingle: 1 }),
    "tsconfig.json": {
      compilerOptions: {
        target: "ES2023",
        module: "preserve",
        types: ["node"],
        strict: true,
        skipLibCheck: true,
        noEmit: true,
      },
    },
    "right.ts": HEAD + ALWAYS_RIGHT,
    "misspelt.ts": `${MISSPELT}\nimport { frappe } from "frappino";`,
  });
  before(() => cli(["types"], { cwd: root }));

  it("take Frappe's forms, and refuse nothing that compiled before", async () => {
    writeFileSync(join(root, "more.ts"), HEAD + RIGHT_UNTIL_CHECKED);
    expect(await tsc(root)).to.include({ stdout: "", code: 0 });
  });

  it("name each misspelt DocType and field once names are checked", async () => {
    const checks = 'declare module "frappino" { interface TypeChecks { names: true } }';
    writeFileSync(
      join(root, "more.ts"),
      `${HEAD}${checks} is<number>()(await frappe.db.get_single_value("Terms", "days"));`,
    );
    const errors = (await tsc(root)).stdout.trim().split(/\n(?=\S)/);
    const found = errors.map((error) => [/^\w+\.ts\(\d+/.exec(error)?.[0], /Laon|feee/.exec(error)?.[0]]);
    expect(found).to.deep.equal(
      MISSPELT.split("\n").map((line, n) => [`misspelt.ts(${n + 1}`, /Laon|feee/.exec(line)[0]]),
    );
  });
});
