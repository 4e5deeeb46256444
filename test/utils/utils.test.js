import { expect } from "chai";
import fc from "fast-check";
import { frappe } from "frappino";
import { get_name_prefix } from "frappino/custom-naming";
import { sqlite } from "../support/databases.js";
import { doctype, insert, useSite } from "../support/site.js";

const { flt, rounded, add_days, add_months, date_diff, get_datetime } = frappe.utils;

describe("rounding", () => {
  it("rounds halves alike in both signs, despite their binary form", () => {
    expect([flt(482.6 * 0.125, 2), flt(-482.6 * 0.125, 2), rounded(1.005, 2), rounded(-0.125, 2)]).to.deep.equal([
      60.33, -60.33, 1.01, -0.13,
    ]);
    expect([rounded(-0.001, 2), rounded(2.5, 0, "Commercial Rounding"), rounded(1250, -2)]).to.deep.equal([0, 3, 1300]);
  });

  it("agrees with integer arithmetic on thousandths", () => {
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 1e12 }), (thousandths) => {
        const expected = Math.floor((thousandths + 5) / 10) / 100;
        expect([rounded(thousandths / 1000, 2), -rounded(-thousandths / 1000, 2) + 0]).to.deep.equal([
          expected,
          expected,
        ]);
      }),
    );
  });

  it("reads back any number that it is given as text", () => {
    fc.assert(
      fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (number) => flt(String(number)) === number),
    );
  });
});

describe("dates", () => {
  it("stop at a short month's end", () => {
    expect([add_months("2024-01-31", 1), frappe.utils.add_years("2024-02-29", 1)]).to.deep.equal([
      "2024-02-29",
      "2025-02-28",
    ]);
  });

  it("are as many days apart as were added, at the same time of day", () => {
    fc.assert(
      fc.property(fc.integer({ min: -40_000, max: 40_000 }), (days) => {
        const moved = add_days("2025-03-30 02:30:00.000007", days);
        expect([date_diff(moved, "2025-03-30"), moved.slice(11), get_datetime(moved)]).to.deep.equal([
          days,
          "02:30:00.000007",
          moved,
        ]);
      }),
    );
  });
});

describe("the key of a unique_ignore_case field", () => {
  const text = fc.string({ unit: fc.constantFrom(..."aZéÄßΣςжÅøǅ中🍎 -\u0301\u0308"), maxLength: 250, size: "max" });
  const space = fc.string({ unit: fc.constantFrom(..." \t\n\u0085\u00a0\u2003\u3000") });

  useSite(sqlite, { doctypes: [doctype("Tag", { label: ["Data", { unique_ignore_case: 1, length: 1000 }] })] });

  /** The keys that these texts are stored with, each while it is alone in the table. */
  const keysOf = (...labels) =>
    frappe.db.transaction(async () => {
      const keys = [];
      for (const label of labels) {
        await insert("Tag", { label });
        keys.push(...(await frappe.db.sql_list("SELECT _key_label FROM tabTag")));
        await frappe.db.delete("Tag");
      }
      return keys;
    });

  it("ignores case, composition and surrounding white space, and fits its column", async () => {
    await fc.assert(
      fc.asyncProperty(text, space, space, async (value, before, after) => {
        const spellings = [value.toUpperCase(), value.toLowerCase(), value.normalize("NFD"), before + value + after];
        const [key, ...others] = await keysOf(value, ...spellings);
        expect(others).to.deep.equal(Array(4).fill(key));
        expect(key ?? "").to.have.length.at.most(191);
      }),
      { numRuns: 30 },
    );
  });

  it("tells texts apart by their last letter, however long", async () => {
    const areApart = async (a, b) => new Set(await keysOf(a, b)).size === 2;
    await fc.assert(
      fc.asyncProperty(text, (value) => areApart(`${value}e`, `${value}é`)),
      { numRuns: 30 },
    );
    expect(await areApart("kır", "kir")).to.equal(true);
  });
});

describe("the prefix of an ID", () => {
  it("is one to three ASCII capitals or digits for any text", () => {
    fc.assert(fc.property(fc.string({ unit: "grapheme" }), (name) => /^[A-Z0-9]{1,3}$/.test(get_name_prefix(name))));
  });
});
