import { expect } from "chai";
import { frappe, whitelist } from "frappino";
import { create_app } from "frappino/http";
import { sqlite } from "../support/databases.js";
import { captureErrors, signal } from "../support/helpers.js";
import { tempApp } from "../support/processes.js";
import { client } from "../support/server.js";
import { useSite } from "../support/site.js";

let script;
const hooks = { whitelisted_methods: { "api.run": whitelist((args) => script(args), { allow_guest: true }) } };
const messagesOf = ({ _server_messages }) => JSON.parse(_server_messages).map((text) => JSON.parse(text));

describe("a request's messages and flags", () => {
  const fixture = useSite(sqlite, { root: tempApp(), doctypes: [], hooks });
  let send;
  beforeEach(async () => (send = client(await create_app(fixture.site))));
  const run = (fn, verb = "POST") => ((script = fn), send(`${verb} method/api.run`));

  it("sends each msgprint, with the app's markup and none of the user's", async () => {
    const say = () => frappe.msgprint(`${frappe.bold("<i>")} <img src=x>`, { title: "<script>", indicator: "blue" });
    for (const verb of ["GET", "POST"]) {
      expect(messagesOf(await run(say, verb))).to.deep.equal([
        { message: "<strong>&lt;i&gt;</strong> &lt;img src=x&gt;", title: "&lt;script&gt;", indicator: "blue" },
      ]);
    }
  });

  it("sends one from after the commit, and none for an error that was caught", async () => {
    const answer = await run(() => {
      frappe.db.after_commit(() => frappe.msgprint("Stored"));
      expect(() => frappe.throw("Caught")).to.throw();
      return 5;
    });
    expect([answer.message, messagesOf(answer)]).to.deep.equal([5, [{ message: "Stored", title: "Message" }]]);
    expect((await run(() => 5)).text).to.equal('{"message":5}');
  });

  it("ends a refusal's messages with the error, and gives its text plain as well", async () => {
    const answer = await run(() => {
      frappe.msgprint("First");
      frappe.throw(`${frappe.bold("A & B")} is <closed>`, { title: "Closed", exc: frappe.PermissionError });
    });
    expect(answer).to.include({ status: 403, message: "A & B is <closed>" });
    expect(JSON.parse(answer.exc)).to.deep.equal(["PermissionError: A & B is <closed>"]);
    expect(messagesOf(answer)).to.deep.equal([
      { message: "First", title: "Message" },
      {
        message: "<strong>A &amp; B</strong> is &lt;closed&gt;",
        title: "Closed",
        indicator: "red",
        raise_exception: 1,
      },
    ]);
  });

  it("gives each request its own, even while another is running", async () => {
    const [stored, release] = [signal(), signal()];
    const first = run(() => {
      frappe.flags.mine = 1;
      frappe.msgprint("First");
      frappe.db.after_commit(() => (stored.send(), release.received));
    });
    await stored.received;
    expect((await run(() => frappe.flags)).text).to.equal('{"message":{}}');
    release.send();
    expect(messagesOf(await first)).to.have.length(1);
    expect(frappe.flags).to.not.have.property("mine");
  });

  it("logs a failure without the control characters in it", async () => {
    const logged = await captureErrors(() => run(() => Promise.reject(new Error("\x1b[2Jgone"))));
    expect(logged).to.include("\\u001b[2Jgone").and.not.include("\x1b");
  });
});
