import { expect } from "chai";
import { frappe, ValidationError } from "frappino";
import { captureErrors, signal } from "../support/helpers.js";
import { sqlite } from "../support/databases.js";
import { doctype, insert, useSite } from "../support/site.js";

const { _, bold } = frappe;
const { get_link_to_form } = frappe.utils;

class OverlapError extends ValidationError {}

function thrownBy(fn) {
  try {
    fn();
  } catch (error) {
    return error;
  }
  throw new Error("Nothing was thrown.");
}

describe("frappe._", () => {
  it("fills numbered, empty and named slots, and leaves those without a value", () => {
    expect([_("{1} {0}", ["a", "b"]), _("{} {}", ["a", null]), _("{n} {m}", { n: 2 }), _("{0}")]).to.deep.equal([
      "b a",
      "a ",
      "2 {m}",
      "{0}",
    ]);
  });

  it("does not read a value as a further slot", () => {
    expect(_("{0} {1}", ["{1}", "$&"])).to.equal("{1} $&");
  });

  it("refuses values that are no list, and a promise", () => {
    expect(() => _("{0}", "a")).to.throw("as one list or object");
    expect(() => _("{0}", [Promise.resolve(1)])).to.throw("await");
  });
});

describe("markup", () => {
  it("escapes what a user typed, and keeps what bold and links made", () => {
    expect(bold("<img src=x> & co")).to.equal("<strong>&lt;img src=x&gt; &amp; co</strong>");
    expect(bold('<a href="/app/x/1">typed</a>')).not.to.include("<a");
    expect(bold(get_link_to_form("Work Slip", "A"))).to.equal('<strong><a href="/app/work-slip/A">A</a></strong>');
    expect(get_link_to_form("Note", '"><b>?')).to.equal('<a href="/app/note/%22%3E%3Cb%3E%3F">"&gt;&lt;b&gt;?</a>');
    expect(frappe.get_desk_link("Note", "A")).to.equal('<strong><a href="/app/note/A">Note A</a></strong>');
  });
});

describe("messages and flags", () => {
  const fixture = useSite(sqlite, { doctypes: [doctype("Note", { title: "Data" })] });
  const onValidate = (validate) => fixture.reopen({ hooks: { doc_events: { Note: { validate } } } });
  afterEach(() => frappe.clear_messages());

  it("throws in each of Frappe's forms", () => {
    const errors = [
      () => frappe.throw("Late", { title: "Overlap", exc: OverlapError }),
      () => frappe.throw("Late", OverlapError, "Overlap"),
      () => frappe.throw({ msg: "Late", title: "Overlap", exc: OverlapError }),
      () => frappe.msgprint("Late", { title: "Overlap", raise_exception: OverlapError }),
    ].map(thrownBy);
    for (const error of errors)
      expect(error).to.be.instanceOf(OverlapError).and.include({ message: "Late", title: "Overlap" });
    expect(() => frappe.throw("Late", "Overlap")).to.throw(ValidationError, /^Late .*passed as { title }/);
    expect(() => frappe.throw("Late", { titel: "x" })).to.throw('Did you mean "title"?');
  });

  it("prints a hook's message once, as plain text that cannot steer the terminal", async () => {
    await onValidate((doc) => frappe.msgprint(_("{0} is low", [bold(doc.title)]), { title: "Stock" }));
    const printed = await captureErrors(() => insert("Note", { title: "<b>R&D\u001b[2J" }));
    expect(printed).to.equal("Stock: <b>R&D\\u001b[2J is low");
  });

  it("prints nothing that was withdrawn or muted", async () => {
    await onValidate(() => {
      frappe.msgprint("withdrawn");
      frappe.clear_last_message();
      frappe.msgprint("kept");
      frappe.flags.mute_messages = true;
      frappe.msgprint("muted");
    });
    expect(await captureErrors(() => insert("Note"))).to.equal("kept");
  });

  it("gives nested operations their caller's flags, and concurrent callers their own", async () => {
    const seen = [];
    await onValidate(() => void seen.push(frappe.flags.batch));
    const [first, second] = [signal(), signal()];
    const caller = (batch, mine, other) =>
      frappe.as_user("Administrator", async () => {
        frappe.flags.batch = batch;
        mine.send();
        await other.received;
        await insert("Note");
      });
    await Promise.all([caller("a", first, second), caller("b", second, first)]);
    await insert("Note");
    expect(seen).to.have.members(["a", "b", undefined]);
  });

  it("forgets a flag that an operation set", async () => {
    await onValidate(() => void (frappe.flags.seen = true));
    await insert("Note");
    expect(frappe.flags.seen).to.equal(undefined);
  });
});
