import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { describeShop } from "../frappe-site/fixture.js";
import { expected, facts } from "../frappe-site/shop.js";
import { sqlite } from "../support/databases.js";
import { tempApp } from "../support/processes.js";
import { client, start, URL_PRINTED } from "../support/server.js";
import { doctype } from "../support/site.js";

const permissions = [{ role: "Guest", read: 1, create: 1 }];
const api = (answer) =>
  `import { whitelist } from "frappino"; export const version = whitelist(() => ${answer}, { allow_guest: true });`;
const files = {
  "doctypes/note/note.json": doctype(
    "Note",
    { title: "Data", lost: ["Link", { options: "Gone\x1b[2J" }] },
    { permissions },
  ),
  "doctypes/note/note.ts": `
    import { Document } from "frappino";
    const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    async function helper(title) { await pause(10); throw new Error("No mail for " + title); }
    export class Note extends Document {
      async on_update() {
        if (this.title !== "slow") return void helper(this.title);
        console.log("slow began");
        await pause(3000);
      }
    }`,
  "api.ts": api(1),
};

describe("frappino serve", () => {
  let root, scratch, server, send;

  async function serve(...flags) {
    [root, scratch] = [tempApp(files), await sqlite.create()];
    server = await start(["serve", "--port", "0", "--db", scratch.url, ...flags], URL_PRINTED, { cwd: root });
    send = client(server.ready);
  }
  afterEach(async () => {
    expect(await server.stop(), server.output).to.equal(0);
    await scratch.drop();
  });

  it("names the hook that forgot an await, goes on, and prints no control character", async () => {
    await serve();
    await send("POST resource/Note", { title: "\x1b[2J" });
    await server.printed(/Note\.on_update .*await.*\nError: No mail for .*\n.*note\.ts:4/);
    expect((await send("GET resource/Note")).data).to.have.length(1);
    expect(server.output)
      .to.match(/Warning: .*Gone/)
      .and.not.include("\x1b");
  });

  it("answers a GET from committed data while another request writes", async () => {
    await serve();
    const slow = send("POST resource/Note", { title: "slow" });
    await server.printed(/slow began/);
    expect((await send("GET resource/Note")).data).to.deep.equal([]);
    expect((await slow).status).to.equal(200);
  });

  it("with --watch follows scripts and JSON, on one port, and outlives a syntax error", async () => {
    await serve("--watch");
    async function change(file, text, until) {
      server.output = "";
      writeFileSync(join(root, file), text);
      await server.printed(until);
    }
    await change("api.ts", api(2), /Listening/);
    expect((await send("GET method/api.version")).message).to.equal(2);
    await change("api.ts", api("("), /The last version goes on/);
    expect((await send("GET method/api.version")).message).to.equal(2);
    await change("api.ts", api(3), /Listening/);
    await change(
      "doctypes/note/note.json",
      JSON.stringify(doctype("Note", { size: "Int" }, { permissions })),
      /Listening/,
    );
    expect((await send("POST resource/Note", { size: 5 })).data.size).to.equal(5);
  });
});

describeShop("frappino serve, on a Frappe site", (shop) => {
  it("takes the tokens that Frappe issued, shows each user what Frappe does, and changes nothing", async () => {
    const server = await start(["serve", "--port", "0", "--site", shop.folder], URL_PRINTED, { cwd: shop.root });
    try {
      for (const [user, { token, enabled }] of Object.entries(facts.users)) {
        const { status, message } = await client(server.ready, token)("GET method/frappe.auth.get_logged_user");
        expect(enabled ? message : status).to.equal(enabled ? user : 401);
      }
      const lists = expected.get_list.filter(({ user, value }) => facts.users[user]?.enabled && value);
      expect(lists).to.not.be.empty;
      for (const { user, doctype, value } of lists) {
        const { data } = await client(server.ready, facts.users[user].token)(`GET resource/${doctype}`, { limit: 0 });
        expect(data.map(({ name }) => String(name))).to.have.members(value.map(String));
      }
      expect(await shop.changes()).to.deep.equal({});
    } finally {
      await server.stop();
    }
  });
});
