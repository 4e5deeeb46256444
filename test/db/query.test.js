import { expect } from "chai";
import fc from "fast-check";
import { DataError, frappe, ValidationError } from "frappino";
import { doctype, insert, names, onEachDatabase, useSite } from "../support/site.js";

const doctypes = [
  doctype(
    "Person",
    {
      first: "Data",
      city: "Data",
      age: "Int",
      debt: "Currency",
      joined: "Date",
      skills: ["Table", { options: "Skill" }],
    },
    { autoname: "field:first" },
  ),
  doctype("Skill", { skill: "Data", level: "Int" }, { istable: 1 }),
];
const PEOPLE = [
  {
    first: "Ann",
    city: "Paris",
    age: 30,
    debt: 0.1,
    joined: "2025-03-09",
    skills: [
      { skill: "SQL", level: 3 },
      { skill: "Go", level: 1 },
    ],
  },
  { first: "Bob", city: "50%_\\!", age: 25, debt: 0.2, joined: "2025-03-08", skills: [{ skill: "SQL", level: 1 }] },
  { first: "Cy", city: "Porto", age: 41, joined: "2024-12-31" },
  { first: "Di", city: "", age: 30 },
  { first: "Ed" },
];
const who = async (filters, more) =>
  (await frappe.get_all("Person", { filters, pluck: "name", order_by: "name", ...more })).join(" ");

onEachDatabase("queries", (database) => {
  useSite(database, { doctypes, clock: () => "2025-03-14 09:00:00" });
  beforeEach(async () => {
    for (const person of PEOPLE) await insert("Person", person);
  });

  const FILTERS = [
    [{ city: null }, "Di Ed"],
    [{ city: ["in", []] }, ""],
    [{ city: ["not in", []] }, "Ann Bob Cy Di Ed"],
    [{ city: ["not in", ["Paris", null]] }, "Bob Cy"],
    [{ city: ["not like", "p%"] }, "Bob Di Ed"],
    [{ city: ["like", "%\\!"] }, "Bob"],
    [{ city: ["<>", "paris"] }, "Bob Cy Di Ed"],
    [{ city: 0 }, ""],
    [{ name: 0 }, ""],
    [{ age: ["between", [25, 30]] }, "Ann Bob Di"],
    [{ age: [">", 29.5] }, "Ann Cy Di"],
    [{ age: ["is", "not set"] }, "Ed"],
    [{ joined: ["Timespan", "this week"] }, "Ann"],
    [{ joined: ["previous", "1 week"] }, "Bob"],
    [{ joined: ["timespan", "last quarter"] }, "Cy"],
    [{ joined: ["timespan", "last 7 days"] }, "Ann Bob"],
    [{ joined: ["!=", "2025-03-09"] }, "Bob Cy Di Ed"],
    [[["Skill", "level", ">", 0]], "Ann Bob"],
    [
      [
        ["Skill", "skill", "=", "Go"],
        ["Skill", "level", "=", 3],
      ],
      "",
    ],
    [
      [
        ["Skill", "skill", "is", "not set"],
        ["age", ">", 0],
      ],
      "Cy Di",
    ],
  ];
  it("filters as Frappe does, and counts what it lists", async () => {
    for (const [filters, expected] of FILTERS) {
      expect(await who(filters), JSON.stringify(filters)).to.equal(expected);
      expect(await frappe.db.count("Person", filters)).to.equal(expected.split(" ").filter(Boolean).length);
    }
  });

  it("joins or_filters with filters", async () => {
    expect(
      await who(
        { age: 30 },
        {
          or_filters: [
            ["city", "=", ""],
            ["Skill", "skill", "=", "SQL"],
          ],
        },
      ),
    ).to.equal("Ann Di");
  });

  it("never widens a query over a missing value", async () => {
    const filters = { city: undefined };
    const calls = [
      () => frappe.get_all("Person", { filters }),
      () => frappe.get_all("Person", { filters: { city: ["in", [undefined]] } }),
      () => frappe.get_all("Person", { filter: { city: "Paris" } }),
      () => frappe.db.get_value("Person", undefined, "city"),
      () => frappe.db.exists("Person", undefined),
      () => frappe.db.set_value("Person", filters, "age", 1),
      () => frappe.db.set_value("Person", undefined, "age", 1),
      () => frappe.db.set_value("Person", {}, "age", 1),
      () => frappe.db.set_value("Person", "Ann", "age", undefined),
      () => frappe.db.delete("Person", filters),
      () => frappe.db.delete("Person", undefined),
      () => frappe.db.delete("Person", Promise.resolve("Ann")),
      () => frappe.delete_doc("Person", undefined),
      () => frappe.get_doc("Person", undefined),
    ];
    for (const call of calls) await expect(call(), String(call)).to.be.rejectedWith(ValidationError);
    expect(await frappe.get_all("Person", { pluck: "age", order_by: "name" })).to.deep.equal([30, 25, 41, 30, 0]);
  });

  it("finds no document under the DocType's own name, or under 0", async () => {
    expect([await frappe.db.exists("Person", "Person"), await frappe.db.exists("Person", 0)]).to.deep.equal([
      null,
      null,
    ]);
  });

  it("pages without overlap where the order leaves rows level", async () => {
    const pages = [0, 2, 4].map((start) => frappe.get_all("Person", { pluck: "name", start, limit: 2 }));
    expect((await Promise.all(pages)).flat()).to.deep.equal(["Ed", "Di", "Cy", "Bob", "Ann"]);
    expect(await who({}, { start: 3 })).to.equal("Di Ed");
  });

  it("aggregates to the same numbers on both databases", async () => {
    const fields = [
      "count(*) as n",
      "sum(debt) as debt",
      "avg(age) as age",
      "max(joined) as last",
      "count(distinct age)",
    ];
    expect(await frappe.get_all("Person", { fields, filters: { age: [">", 25] } })).to.deep.equal([
      { n: 3, debt: 0.1, age: 33.666666667, last: "2025-03-09", "count(distinct age)": 2 },
    ]);
    expect(await frappe.db.get_value("Person", {}, "sum(debt)")).to.equal(0.3);
  });

  it("takes no SQL in fields, order_by or group_by", async () => {
    const text = fc.array(
      fc.constantFrom(
        "age",
        "name",
        " ",
        ",",
        "(",
        ")",
        "`",
        "'",
        ";",
        "--",
        "select 1",
        "sum",
        " as ",
        " desc",
        "*",
        ".",
      ),
      { maxLength: 6 },
    );
    const outcome = async (option, parts) => {
      await frappe
        .get_all("Person", { [option]: parts.join("") })
        .catch((error) => expect(error).to.be.instanceOf(DataError));
    };
    await fc.assert(fc.asyncProperty(fc.constantFrom("fields", "order_by", "group_by"), text, outcome));
    await expect(frappe.get_all("Person", { order_by: "(select 1)" })).to.be.rejectedWith(DataError);
    await expect(frappe.get_all("Person", { fields: ["citty"] })).to.be.rejectedWith(DataError, 'Did you mean "city"?');
  });

  it("refuses filters beyond its limits", async () => {
    let nested = ["age", "=", 1];
    for (let depth = 0; depth < 100_000; depth++) nested = [nested];
    await expect(who(nested)).to.be.rejectedWith(DataError, "do not nest");
    await expect(who(Array(201).fill(["age", "=", 1]))).to.be.rejectedWith(DataError, "up to 200");
    await expect(who({ city: ["in", Array(30_001).fill("x")] })).to.be.rejectedWith(DataError, "up to 30000");
  });

  it("deletes by filter, child rows included", async () => {
    await frappe.db.delete("Person", [["Skill", "skill", "=", "Go"]]);
    expect([await who(), (await names("Skill")).length]).to.deep.equal(["Bob Cy Di Ed", 1]);
  });
});
