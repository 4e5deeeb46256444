import { expect } from "chai";
import { frappe } from "frappino";
import { sqlite } from "../support/databases.js";
import { tempApp } from "../support/processes.js";
import { client, start, tokenFor, URL_PRINTED } from "../support/server.js";
import { doctype, insert, onEachDatabase, useSite } from "../support/site.js";

const times = (length, make) => Array.from({ length }, (_, n) => make(n));
const permissions = [{ role: "All", read: 1, write: 1, create: 1, delete: 1 }];
const MB = "x".repeat(2 ** 20);
const files = {
  "doctypes/order/order.json": doctype(
    "Order",
    { notes: "Long Text", lines: ["Table", { options: "Line" }], wide: ["Table", { options: "Wide Line" }] },
    { autoname: "O.#", track_changes: 1, permissions },
  ),
  "doctypes/line/line.json": doctype("Line", { item: "Data", qty: "Int", notes: "Long Text" }, { istable: 1 }),
  "doctypes/wide_line/wide_line.json": doctype(
    "Wide Line",
    Object.fromEntries(times(90, (n) => [`amount_${n}`, "Currency"])),
    { istable: 1 },
  ),
  "api.mjs": `
    import { whitelist } from "frappino";
    export const repeat = whitelist(({ text, times }) => Array(times).fill(text));`,
};

onEachDatabase("a server with a heap of 256 MB", (database) => {
  const root = tempApp(files);
  const fixture = useSite(database, { root });
  let server, guest, ann;

  before(async () => {
    const env = { NODE_OPTIONS: "--max-old-space-size=256" };
    server = await start(["serve", "--port", "0", "--db", fixture.url], URL_PRINTED, { cwd: root, env });
  });
  beforeEach(async () => {
    await insert("User", { email: "ann@example.com" });
    [guest, ann] = [client(server.ready), client(server.ready, await tokenFor("ann@example.com"))];
  });
  after(async () => expect(await server.stop(), server.output).to.equal(0));

  async function expectRefusal(answer, status, text) {
    expect(await answer.then((got) => `${got.status} ${got.message}`)).to.match(new RegExp(`^${status} .*${text}`));
  }

  it("refuses Guest's large bodies, many at once", async () => {
    const roles = JSON.stringify({ roles: times(500_000, () => ({})) });
    await Promise.all(times(8, () => expectRefusal(guest("POST resource/User", roles), 403, "no permission")));
    const keys = times(330_000, (n) => [`k${n}`, 0]);
    await expectRefusal(guest("POST resource/User", Object.fromEntries(keys)), 403, "no permission");
    await expectRefusal(guest("POST resource/User", { roles: keys.map(([key]) => ({ [key]: 0 })) }), 403, "no perm");
    await expectRefusal(guest("POST resource/User", { roles: times(999_000, () => ({})) }), 403, "no permission");
    await expectRefusal(guest("POST resource/User", { roles: times(1_500_000, () => []) }), 400, "keys and values");
    const form = { method: "POST", body: new URLSearchParams(keys) };
    expect((await fetch(`${server.ready}/api/resource/User`, form)).status).to.equal(400);
  });

  it("refuses too many rows, however they are spread", async () => {
    const empty = (length) => times(length, () => ({}));
    await insert("Order");
    const docs = [500, 5900].map((length) => ({ doctype: "Order", wide: empty(length) }));
    for (const request of [
      ["POST resource/Order", { lines: empty(500_000) }],
      ["POST resource/Order", { wide: empty(7000) }],
      ["PUT resource/Order/O1", { lines: empty(50_001) }],
      ["POST method/frappe.client.set_value", { doctype: "Order", name: "O1", fieldname: "lines", value: empty(1e5) }],
      ["POST method/frappe.client.insert_many", { docs }],
    ])
      await expectRefusal(ann(...request), 417, "may have 50,000 rows");
    expect([await frappe.db.count("Order"), await frappe.db.count("Wide Line")]).to.deep.equal([1, 0]);
  });

  it("takes a document of 10,000 rows, and takes it back changed", async () => {
    const { data } = await ann("POST resource/Order", { lines: times(10_000, (qty) => ({ item: "Pen", qty })) });
    data.lines[9999].qty = -1;
    expect((await ann("PUT resource/Order/O1", data)).status).to.equal(200);
    const { lines } = (await ann("GET resource/Order/O1")).data;
    expect([lines.length, lines[9999].qty]).to.deep.equal([10_000, -1]);
  });

  // Both databases need the same memory for these, and SQLite is the quicker.
  for (const [table, length] of Object.entries(database === sqlite ? { lines: 45_000, wide: 5900 } : {})) {
    it(`takes and replaces about the most that it allows: ${length} rows of ${table}`, async () => {
      const rows = { notes: MB.repeat(4), [table]: times(length, () => ({})) };
      expect((await ann("POST resource/Order", rows)).data[table]).to.have.length(length);
      expect((await ann("PUT resource/Order/O1", rows)).data[table]).to.have.length(length);
    });
  }

  it("refuses an answer that would be too large", async () => {
    for (let n = 0; n < 40; n++) await insert("Order", { notes: MB });
    await insert("Order", { lines: times(2000, () => ({})) });
    const list = (args) => ann("POST method/frappe.client.get_list", { doctype: "Order", limit: 0, ...args });
    const aliases = (field) => times(1000, (n) => `${field} as ${"a".repeat(100)}${n}`);
    for (const answer of [
      () => list({ fields: aliases("notes") }),
      () => list({ fields: aliases("notes"), filters: { name: "O1" } }),
      () => list({ fields: ["notes"] }),
      () => list({ doctype: "Line", parent: "Order", fields: aliases("qty") }),
      () => ann("POST method/api.repeat", { text: MB, times: 1000 }),
      () => ann("POST method/api.repeat", { text: "\x01".repeat(800_000), times: 30 }),
    ])
      await expectRefusal(answer(), 417, "larger than 32 MB");
    expect((await list({ fields: ["notes"], limit: 30 })).message).to.have.length(30);
  });

  it("updates in bulk more than the heap would hold", async () => {
    await insert("Order", { notes: MB.repeat(4) });
    const docs = times(40, () => ({ doctype: "Order", docname: "O1" }));
    expect((await ann("POST method/frappe.client.bulk_update", { docs })).message.failed_docs).to.deep.equal([]);
  });

  it("does not let a document grow beyond an answer", async () => {
    await insert("Order", { lines: times(30, () => ({ notes: MB })) });
    const add = (notes) =>
      ann("POST resource/Line", { parenttype: "Order", parent: "O1", parentfield: "lines", notes });
    await expectRefusal(add(MB.repeat(4)), 417, "larger than 32 MB");
    expect((await add(MB)).status).to.equal(200);
    expect((await ann("GET resource/Order/O1")).data.lines).to.have.length(31);
    expect((await ann("DELETE resource/Order/O1")).status).to.equal(202);
  });
});
