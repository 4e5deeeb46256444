import { expect } from "chai";
import { ConfigurationError, frappe, LinkValidationError, MandatoryError, PermissionError } from "frappino";
import { make, make_values, use_site } from "frappino/testing";
import { tempApp } from "../support/processes.js";
import { doctype, insert, names, onEachDatabase } from "../support/site.js";

const required = (fieldtype, options, more) => [fieldtype, { reqd: 1, options, ...more }];
const PLAIN = {
  ...{ text: required("Data"), short: required("Data", undefined, { length: 3 }), mail: required("Data", "Email") },
  ...{ url: required("Data", "URL"), person: required("Data", "Name"), phone: required("Phone") },
  ...{ count: required("Int"), stars: required("Rating"), json: required("JSON"), secret: required("Password") },
  ...{ day: required("Date"), at: required("Time"), kind: required("Select", "\nCat\nDog"), optional: "Data" },
  breed: ["Data", { mandatory_depends_on: "eval:doc.kind=='Cat'" }],
};
const DOCTYPES = [
  doctype("Pet", PLAIN, { autoname: "prompt" }),
  doctype("Clinic", { code: ["Data", { unique: 1 }], city: "Data", open: "Check" }, { autoname: "field:code" }),
  doctype("Vet", { clinic: required("Link", "Clinic") }),
  doctype(
    "Visit",
    {
      ...{ clinic: required("Link", "Clinic"), referred_by: required("Link", "Clinic") },
      ...{ vet: required("Link", "Vet"), doses: required("Table", "Dose") },
    },
    { is_submittable: 1, permissions: [{ role: "Nurse", read: 1, create: 1, write: 1 }] },
  ),
  doctype("Dose", { pet: required("Link", "Pet"), ml: required("Float") }, { istable: 1 }),
  doctype("Letter", {
    clinic: required("Link", "Clinic", { filters: '{"open": 1}' }),
    city: required("Data", undefined, { fetch_from: "clinic.city" }),
    sender: ["Link", { options: "Clinic", default: "Head Office" }],
    about_type: ["Select", { options: "\nAbsent\nVet" }],
    about: required("Dynamic Link", "about_type"),
  }),
  doctype("Hen", { egg: required("Link", "Egg") }),
  doctype("Egg", { hen: required("Link", "Hen") }),
  doctype("Payslip", { employee: required("Link", "Employee") }),
  doctype("Practice", { title: required("Data"), fee: "Currency" }, { issingle: 1 }),
];

onEachDatabase("make", (database) => {
  const site = use_site({ root: tempApp(), db: database.kind, doctypes: DOCTYPES, hooks: {}, now: "2031-03-01 09:00" });

  it("fills what is required, and nothing else", async () => {
    const pet = await frappe.get_doc("Pet", (await make("Pet", { count: 0 })).name);
    expect(pet).to.include({ name: "Pet 1", text: "Text 1", count: 0, day: "2031-03-01", optional: null });
    expect(pet).to.include({ kind: "Cat", breed: "Breed 1" });
    expect(await make("Pet", { kind: "Dog" })).to.include({ name: "Pet 2", text: "Text 2", breed: null });
  });

  it("passes over values that are taken", async () => {
    await insert("Clinic", { code: "Code 1" });
    expect((await Promise.all([make("Clinic"), make("Clinic")])).map(({ name }) => name)).to.have.members([
      "Code 2",
      "Code 3",
    ]);
  });

  it("makes rows and targets, and one target for each fieldname", async () => {
    const visit = await make("Visit", { docstatus: 1 });
    expect(visit).to.include({ docstatus: 1, clinic: "Code 1", referred_by: "Code 2" });
    expect(await frappe.db.get_value("Vet", visit.vet, "clinic")).to.equal("Code 1");
    expect(visit.doses.map(({ pet, ml }) => [pet, ml])).to.deep.equal([["Pet 1", 1]]);
  });

  it("completes the rows that it is given, each with a target of its own", async () => {
    const { doses } = await make("Visit", { doses: [{ ml: 5 }, {}] });
    expect(doses.map(({ pet, ml }) => `${pet}: ${ml}`)).to.deep.equal(["Pet 1: 5", "Pet 2: 1"]);
  });

  it("meets a Link's filters, fetches, defaults and DocType", async () => {
    const letter = await make("Letter");
    expect(letter).to.include({ city: "City 1", sender: "Head Office", about_type: "Vet" });
    expect(await frappe.db.get_value("Clinic", letter.clinic, "open")).to.equal(1);
    expect((await make("Letter", { city: "Oslo" })).city).to.equal("Oslo");
  });

  it("ends a circle of required Links", async () => {
    const hen = await make("Hen");
    expect(await frappe.db.get_value("Egg", hen.egg, "hen")).to.be.oneOf(await names("Hen"));
  });

  it("saves a Single, and puts a row in a document", async () => {
    await make("Practice", { fee: 5 });
    expect(await frappe.get_single("Practice")).to.include({ title: "Title 1", fee: 5 });
    expect(await make("Dose", { ml: 2 })).to.include({ ml: 2, parent: (await names("Visit"))[0] });
  });

  it("makes targets as Administrator, and the document as the user", async () => {
    await insert("User", { email: "nurse@example.com", roles: [{ role: "Nurse" }] });
    site.set_user("nurse@example.com");
    expect((await make("Visit")).owner).to.equal("nurse@example.com");
    await expect(make("Vet")).to.be.rejectedWith(PermissionError);
  });

  it("does not mend what it is given, and leaves nothing of a failure", async () => {
    await expect(make("Visit", { doses: [] })).to.be.rejectedWith(MandatoryError, "doses");
    await expect(make("Visit", { vet: null })).to.be.rejectedWith(MandatoryError, "vet");
    await expect(make("Visit", { vet: "Nobody" })).to.be.rejectedWith(LinkValidationError);
    await expect(make("Visit", { doses: [{ pett: "x" }] })).to.be.rejectedWith('Did you mean "pet"');
    expect(await names("Clinic")).to.deep.equal([]);
  });

  it("names the Link whose target it cannot make", async () => {
    await expect(make("Payslip")).to.be.rejectedWith(
      ConfigurationError,
      /Payslip.employee.*"Employee" is not installed/,
    );
    site.on("Clinic", "validate", () => frappe.throw("No new clinics."));
    await expect(make("Vet")).to.be.rejectedWith(/No new clinics.*Vet.clinic/);
  });

  it("gives the values alone, with their targets stored", async () => {
    expect(await make_values("Vet")).to.deep.equal({ clinic: "Code 1" });
    expect([await names("Clinic"), await names("Vet")]).to.deep.equal([["Code 1"], []]);
  });
});
