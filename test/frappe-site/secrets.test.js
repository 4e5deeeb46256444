import { createDecipheriv, createHmac } from "node:crypto";
import { expect } from "chai";
import { ConfigurationError, frappe } from "frappino";
import { create_app } from "frappino/http";
import { describeShop } from "./fixture.js";
import { facts } from "./shop.js";

/** Reads a token by the Fernet specification, as strictly as Python does. */
function readFernet(token) {
  expect(token).to.match(/^gAAAAA[\w-]+=*$/);
  expect(token.length % 4).to.equal(0);
  const [key, bytes] = [facts.encryption_key, token].map((text) => Buffer.from(text, "base64url"));
  const mac = createHmac("sha256", key.subarray(0, 16)).update(bytes.subarray(0, -32));
  expect(bytes.subarray(-32)).to.deep.equal(mac.digest());
  const decipher = createDecipheriv("aes-128-cbc", key.subarray(16), bytes.subarray(9, 25));
  return Buffer.concat([decipher.update(bytes.subarray(25, -32)), decipher.final()]).toString();
}

describeShop("A Frappe site's passwords and tokens", (shop) => {
  const supplier = () => frappe.get_doc("Supplier", "Grindlestone Mills");
  const setPassword = async (password) => (await supplier()).set("portal_password", password).save();
  const openWithKey = async (key) => {
    if (key) process.env.FRAPPINO_ENCRYPTION_KEY = key;
    await shop.reopen({ site: undefined, db: shop.url }).finally(() => delete process.env.FRAPPINO_ENCRYPTION_KEY);
  };

  it("stores a password that Frappe can read", async () => {
    await openWithKey(facts.encryption_key);
    for (const password of ["x", "sixteen letters!", "pässwörd 🔑".repeat(9)]) {
      await setPassword(password);
      const [row] = await shop.python("SELECT password, encrypted FROM __Auth WHERE doctype = 'Supplier'");
      expect([readFernet(row.password), row.encrypted]).to.deep.equal([password, "1"]);
    }
  });

  for (const [title, key, message] of [
    ["no key", undefined, "FRAPPINO_ENCRYPTION_KEY"],
    ["a key of another form", "hunter2", "32 bytes"],
    ["another site's key", Buffer.alloc(32, 7).toString("base64"), /another key|not the site's/],
  ]) {
    it(`neither reads nor stores one with ${title}, and does all else`, async () => {
      await openWithKey(key);
      await expect((await supplier()).get_password("portal_password")).to.be.rejectedWith(ConfigurationError, message);
      await expect(setPassword("new")).to.be.rejectedWith(ConfigurationError, message);
      await (await supplier()).save();
      expect(await shop.changes()).to.not.have.property("__Auth");
    });
  }

  it("accepts the tokens of Frappe's enabled users, and no others", async () => {
    const app = await create_app(shop.site);
    const ask = async (token) => {
      const headers = { authorization: `token ${token}` };
      const response = await app.request("/api/method/frappe.auth.get_logged_user", { headers });
      return response.ok ? (await response.json()).message : response.status;
    };
    for (const [user, { token, enabled }] of Object.entries(facts.users)) {
      expect(await ask(token)).to.equal(enabled ? user : 401);
      for (const wrong of [`${token}0`, token.toUpperCase(), `${token.split(":")[0]}:`, ":"])
        expect(await ask(wrong)).to.equal(401);
    }
  });
});
