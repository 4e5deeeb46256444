import { truncateSync, writeFileSync } from "node:fs";
import { expect } from "chai";
import fc from "fast-check";
import { frappe, ValidationError } from "frappino";
import { export_data, import_data } from "frappino/data";
import { sqlite } from "../support/databases.js";
import { doctype, useSite } from "../support/site.js";
import { DOCTYPES, freshPath, workbook } from "./support.js";

const twins = { first: ["Int", { label: "Count" }], second: ["Int", { label: "Count" }] };
const TWINS = [
  doctype("Twin", { code: "Data", ...twins, rows: ["Table", { options: "Twin Row" }] }, { autoname: "field:code" }),
  doctype("Twin Row", twins, { istable: 1 }),
];

describe("reading a spreadsheet", () => {
  useSite(sqlite, { doctypes: [...DOCTYPES, doctype("Rate", { share: "Percent", at: "Time" }), ...TWINS] });
  let warnings;

  async function read(content, fields, options = {}, name = "Invoice") {
    const file = freshPath("csv");
    writeFileSync(file, content);
    warnings = [];
    const { records } = await import_data(name, file, { on_warning: (text) => warnings.push(text), ...options });
    return Promise.all(records.map((record) => frappe.db.get_value(name, record.name, fields)));
  }

  const CLEAN = "Note,Due Date,Amount\nSüd’s café,2031-03-14,1234.5\nNord,2031-04-03,7\n";
  const GERMAN = "Note;Due Date;Amount\r\nSüd’s café;14.03.2031;1.234,50 €\r\nNord;03.04.2031;7\r\n";
  const date = (serial) => ({ xml: `s="1"><v>${serial}</v>` });
  const AS_SAVED = {
    clean: CLEAN,
    "with a byte-order mark": `\ufeff${CLEAN}`,
    "as Excel's Unicode text": Buffer.from(`\ufeff${CLEAN.replaceAll(",", "\t")}`, "utf16le"),
    "in big-endian UTF-16": Buffer.from(CLEAN, "utf16le").swap16(),
    "in windows-1252, with semicolons and decimal commas": Buffer.from(
      GERMAN.replace("’", "\x92").replace("€", "\x80"),
      "latin1",
    ),
    "with American dates": 'Note,Due Date,Amount\nSüd’s café,3/14/2031,"$1,234.50"\nNord,4/3/2031,7',
    "with padded cells and other spellings":
      ' NOTE , due , Amount (amount) \n "Süd’s café" , 14 Mar 2031 , 1234.50\nNord ,"Apr 3, 2031", 7',
    "with a title and empty lines": `Invoices of 2031,,\n\n${CLEAN.replace("\nNord", "\n,,\n\nNord")}\n\n`,
    "with a Mac's line ends and split accents": CLEAN.normalize("NFD").replaceAll("\n", "\r"),
    "as a workbook": workbook({
      Notes: [["Ask Finance first"]],
      Data: [
        ["Invoices"],
        [],
        ["Note", "Due Date", "Amount"],
        ["Süd’s café", date(47921), 1234.5],
        ["Nord", date(47941), 7],
      ],
    }),
  };
  for (const [title, content] of Object.entries(AS_SAVED)) {
    it(`reads a file ${title}`, async () => {
      expect(await read(content, ["note", "due", "amount"])).to.deep.equal([
        ["Süd’s café", "2031-03-14", 1234.5],
        ["Nord", "2031-04-03", 7],
      ]);
    });
  }

  it("tells a code page by its words, and says which it took", async () => {
    const file = (hex) => Buffer.concat([Buffer.from("Note\n"), Buffer.from(hex, "hex")]);
    expect(await read(file("cceef1eae2e020d0eeece0f8eae0"), "note")).to.deep.equal(["Москва Ромашка"]);
    expect(warnings[0]).to.include("windows-1251");
    expect(await read(file("a3f3649f"), "note", { encoding: "cp1250" })).to.deep.equal(["Łódź"]);
  });

  it("reads durations, checks, times and a workbook's percentages", async () => {
    expect(await read("Effort,Paid\n4d 3h,Yes\n1:30,0", ["effort", "paid"])).to.deep.equal([
      [356_400, 1],
      [5400, 0],
    ]);
    const rates = workbook({
      Rates: [
        ["Share", "At"],
        [{ xml: 's="2"><v>0.15</v>' }, "3:05 PM"],
      ],
    });
    expect(await read(rates, ["share", "at"], {}, "Rate")).to.deep.equal([[15, "15:05:00.000000"]]);
  });

  it("reads negative amounts as ledgers write them, and drops a fixed-width export's padding", async () => {
    const lines = "Note,Amount\na\0\0,(7.50)\nb,7.50-";
    expect(await read(lines, ["note", "amount"])).to.deep.equal([
      ["a", -7.5],
      ["b", -7.5],
    ]);
  });

  it("gives a shared label, and the ID, to the fields that Frappe gives them to", async () => {
    expect(await read("ID,Count,Count (Rows)\nA,1,2", ["code", "first", "second"], {}, "Twin")).to.deep.equal([
      ["A", 1, 0],
    ]);
    expect((await frappe.get_doc("Twin", "A")).rows[0]).to.include({ first: 0, second: 2 });
    expect(warnings[0]).to.equal('"Count" was taken for the field first, though second goes by it too.');
    expect(await read("ID (Code),second\na,3", ["code", "second"], { update: true }, "Twin")).to.deep.equal([["A", 3]]);
    const file = freshPath("csv");
    await export_data("Twin", file);
    const { records } = await import_data("Twin", file, { update: true, on_warning: expect.fail });
    expect(records[0].outcome).to.equal("unchanged");
  });

  it("takes an option's word where a column does not show its format", async () => {
    expect(
      await read("Due Date;Amount\n03/04/2031;1.234", ["due", "amount"], { date_format: "mdy", decimal: "comma" }),
    ).to.deep.equal([["2031-03-04", 1234]]);
  });

  const REFUSED = [
    [
      "a date that reads in two ways",
      "Due Date\n03/04/2031",
      /"03\/04\/2031" on line 2.*--date-format dmy or --date-format mdy/,
    ],
    [
      "a column of both orders",
      "Due Date\n13/04/2031\n04/13/2031\n03/04/2031",
      /has both "13\/04\/2031" on line 2 and/,
    ],
    ["a number that reads in two ways", "Note;Amount\na;1,234", /--decimal point or --decimal comma/],
    ["an unknown heading", "Note,Amuont\na,1", /no field "Amuont". Did you mean "Amount"/],
    ["a row's heading without its table", "Note,Qty\na,1", /Did you mean "Qty \(Items\)"/],
    ["two headings of one field", "Due Date,due\n,", /both name the field due/],
    ["a cell without a heading", "Note,Amount\nSmith, Jones,5", /line 2: Column 3 holds "5"/],
    ["a quote that is never closed", 'Note,Amount\na,1\n"b,2\nc,3', /Line 3 has a quote that is never closed/],
    ["a line of totals", "Note,Amount\na,1\nTotal,1", /line 3: It is a line of totals/],
    ["a day that does not exist", "Due Date\n2031-02-30", /line 2: Due Date must be a date/],
    [
      "a formula's error",
      workbook({
        A: [
          ["Note", "Amount"],
          ["a", { xml: 't="e"><v>#DIV/0!</v>' }],
        ],
      }),
      /line 2: Amount holds #DIV\/0!/,
    ],
    ["a damaged workbook", workbook({ A: [["Note"]] }).subarray(0, 60), /no xlsx workbook, or it is damaged/],
    [
      "a workbook that spans a billion cells",
      workbook({ A: [["Note", { xml: '/><c r="XFD999999"><v>1</v>' }]] }),
      /up to 10000000 cells/,
    ],
    ["JSON", '[{"doctype": "Invoice"}]', /Use frappino import-doc/],
    ["an empty file", "", /It is empty/],
  ];
  for (const [title, content, message] of REFUSED) {
    it(`refuses ${title}`, async () => {
      await expect(read(content, "name")).to.be.rejectedWith(ValidationError, message);
      expect(await frappe.db.count("Invoice")).to.equal(0);
    });
  }

  it("refuses a file that is too large, packed or unpacked", async () => {
    const file = freshPath("csv");
    writeFileSync(file, "Note\n");
    truncateSync(file, 51 * 2 ** 20);
    await expect(import_data("Invoice", file)).to.be.rejectedWith("limit of 50 MB");
    const packed = workbook({ A: [["Note"]] });
    packed.writeUInt32LE(201 * 2 ** 20, 22);
    await expect(read(packed, "name")).to.be.rejectedWith("limit of 200 MB");
  });

  it("reads any column of amounts as its locale wrote it, or refuses", async () => {
    const amounts = fc.array(fc.tuple(fc.integer({ min: -1e9, max: 1e9 }), fc.nat(3)), { minLength: 1, maxLength: 3 });
    let readable = 0;
    const property = fc.asyncProperty(
      amounts,
      fc.constantFrom("en-US", "en-IN", "de-DE", "de-CH", "fr-FR", "sv-SE"),
      async (pairs, locale) => {
        const numbers = pairs.map(([digits, scale]) => digits / 10 ** scale);
        const lines = numbers.map((number) => `a;${number.toLocaleString(locale)}`);
        const stored = await read(["Note;Amount", ...lines].join("\n"), "amount").catch((error) => error.message);
        if (typeof stored === "string") return void expect(stored).to.include("--decimal");
        readable++;
        expect(stored).to.deep.equal(numbers);
      },
    );
    await fc.assert(property, { seed: 16, numRuns: 80 });
    expect(readable).to.be.above(60);
  });
});
