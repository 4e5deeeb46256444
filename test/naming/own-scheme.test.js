import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { ROOT } from "../support/needs.js";
import { tempApp } from "../support/processes.js";
import { doctype, insert, names, onEachDatabase, useSite } from "../support/site.js";

const PAGE = readFileSync(join(ROOT, "docs", "naming.md"), "utf8");
const [, file, code] = /```ts\n\/\/ (doctypes\/invoice\/.*)\n([^]*?)```/.exec(PAGE);
const INVOICE = doctype("Invoice", { branch: "Data", posting_date: "Date", total: ["Int", { non_negative: 1 }] });

onEachDatabase("The naming page's scheme for invoices", (database) => {
  useSite(database, { root: tempApp({ [file]: code, "doctypes/invoice/invoice.json": INVOICE }) });
  const invoice = (branch, year, total, options) =>
    insert("Invoice", { branch, posting_date: `${year}-03-01`, total }, options);

  it("numbers each branch and year without a gap or a repeat, under races with refused inserts", async () => {
    const series = ["BER-2031", "OSL-2031", "OSL-2032"];
    const racers = Array.from({ length: 48 }, (_, n) => invoice(...series[n % 3].split("-"), n % 4 === 0 ? -1 : 1));
    const refused = (await Promise.allSettled(racers)).flatMap(({ reason }) => reason?.name ?? []);
    expect(refused).to.deep.equal(Array(12).fill("NonNegativeError"));
    const numbers = Array.from({ length: 12 }, (_, n) => String(n + 1).padStart(4, "0"));
    expect(await names("Invoice")).to.deep.equal(series.flatMap((each) => numbers.map((n) => `${each}-${n}`)));
  });

  it("passes imported invoices, and takes no number back", async () => {
    for (const set_name of ["OSL-2031-0001", "OSL-2031-0007"]) await invoice("OSL", 2031, 1, { set_name });
    await (await invoice("OSL", 2031, 1)).delete();
    expect((await invoice("OSL", 2031, 1)).name).to.equal("OSL-2031-0009");
  });
});
