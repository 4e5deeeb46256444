import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect } from "chai";
import { create_app } from "frappino/http";
import { sqlite } from "../support/databases.js";
import { ROOT } from "../support/needs.js";
import { useSite } from "../support/site.js";
import { surfaceOf } from "./surface.js";

const RELEASED = JSON.parse(readFileSync(new URL("names.json", import.meta.url), "utf8"));

const READS = ["get_list", "get", "get_count", "get_value", "get_single_value"];
const WRITES = ["save", "submit", "insert", "insert_many", "set_value", "cancel", "rename_doc", "delete"];
const ROUTES = [
  ...["GET", "POST"].flatMap((verb) => [`${verb} resource/Item`, `${verb} resource/Item/`]),
  ...["GET", "POST", "PUT", "DELETE"].map((verb) => `${verb} resource/Item/PEN`),
  ...READS.map((name) => `GET method/frappe.client.${name}`),
  ...WRITES.map((name) => `POST method/frappe.client.${name}`),
  ...["", "frappe.handler.", "frappe.client."].map((module) => `POST method/${module}run_doc_method`),
  "GET method/frappe.auth.get_logged_user",
];

describe("what has been released", () => {
  const fixture = useSite(sqlite);

  it("still has every export, member, command and flag", async function () {
    this.timeout(180_000);
    const surface = await surfaceOf(resolve(ROOT));
    const gone = Object.entries(RELEASED).flatMap(([path, names]) =>
      names.split(" ").flatMap((name) => (surface[path]?.includes(name) ? [] : `${path} ${name}`)),
    );
    expect(gone).to.deep.equal([]);
  });

  it("still has every route", async () => {
    const app = await create_app(fixture.site);
    const gone = [];
    for (const route of [...ROUTES, "GET nowhere", "GET method/nothing"]) {
      const [method, path] = route.split(" ");
      for (const prefix of ["/api/", "/api/v1/"]) {
        const response = await app.request(prefix + path, { method });
        if (/There is no (route|method)/.test(await response.text())) gone.push(prefix + path);
      }
    }
    expect(gone).to.deep.equal(["/api/nowhere", "/api/v1/nowhere", "/api/method/nothing", "/api/v1/method/nothing"]);
  });
});
