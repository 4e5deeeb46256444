import { expect } from "chai";
import { frappe, open_site } from "frappino";
import { tempApp } from "../../support/processes.js";

/** Gives each test an empty database, on which it opens one version of an app after another. */
export function useVersions(database) {
  const root = tempApp();
  let created;
  const app = {
    get url() {
      return created.url;
    },
    /** A list of DocTypes, or the options of `open_site`. */
    async open(given) {
      await app.site?.close();
      app.site = undefined;
      const options = Array.isArray(given) ? { doctypes: given } : given;
      return (app.site = await open_site({ root, db: created.url, hooks: {}, ...options }));
    },
    /** Migrates to that version, and checks that nothing is left to do. */
    async migrate(given) {
      const result = await (await app.open(given)).migrate();
      expect((await app.site.migrate()).changes, "a second migrate").to.deep.equal([]);
      return result;
    },
  };
  beforeEach(async () => (created = await database.create()));
  afterEach(async () => {
    await app.site?.close();
    app.site = undefined;
    await created.drop();
  });
  return app;
}

export const described = ({ changes }) => changes.map((change) => change.description);

/** A column's values in the order of the names, read past the DocType. */
export async function column(doctype, name) {
  const rows = await frappe.db.sql(`SELECT \`${name}\` AS value FROM \`tab${doctype}\` ORDER BY name`);
  return rows.map((row) => row.value);
}
