import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect } from "chai";
import { describeIf } from "../support/needs.js";
import { tempApp } from "../support/processes.js";
import { start, URL_PRINTED } from "../support/server.js";
import { doctype } from "../support/site.js";

const executablePath = ["chromium", "chromium-browser", "google-chrome"]
  .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
  .find(existsSync);

describeIf(executablePath, "Chromium on the PATH", "the playground in class", () => {
  const servers = [];
  let browser, page, faults;
  const serve = async (...args) =>
    servers[servers.push(await start(["demo", "--web", "--port", "0", ...args], URL_PRINTED)) - 1];

  before(async () => {
    await serve();
    browser = await (await import("playwright-core")).chromium.launch({ executablePath });
  });
  beforeEach(async () => {
    page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
    faults = [];
    page.on("pageerror", (error) => faults.push(error));
    await page.goto(servers[0].ready);
    await page.getByText("New Customer").waitFor();
  });
  afterEach(async () => {
    await page.close();
    expect(faults).to.deep.equal([]);
  });
  after(async () => {
    await browser?.close();
    for (const server of servers) await server.stop();
  });

  const outcome = (text) => page.getByRole("status").filter({ hasText: text }).waitFor();
  const click = (name) => page.getByRole("button", { name, exact: true }).click();
  const text = (selector) => page.locator(selector).innerText();

  it("runs each story for real", async () => {
    for (const [story, result, timeline] of [
      [
        "Submit, cancel and amend",
        /00001-1 is a draft, with a total of 37.5 in place of 25/,
        /on_submit.*on_cancel.*after_insert/s,
      ],
      [
        "on_update and db_set",
        /"Checked" in memory, and null in the database.*and "Checked" in the database/,
        /store_remarks/,
      ],
      [
        "A caught failure",
        /committed, and the Item GIFT does not exist/,
        /SAVEPOINT.*ROLLBACK.*no gift today.*COMMIT$/s,
      ],
      ["After the commit", /job set its remarks to "Confirmed"/, /MESSAGE.*COMMIT.*JOB.*AFTER_COMMIT/s],
      ["Two users, one document", /got TimestampMismatchError.*"Urgent" and 2040-01-01/, /COMMIT.*ROLLBACK.*COMMIT$/s],
      ["A rename and its links", /now links to KEY-CORABC001/, /points each Sales Order that names it to the new name/],
      ["ID migration and undo", /to OLDABC001 after the migration, and to CUST-0001 after the undo/, /journal/],
    ]) {
      await click(story);
      await outcome(result);
      expect(await text("#timeline"), story).to.match(timeline);
    }
  });

  it("steps with the arrow keys, and saves a page that steps without a server", async () => {
    const toAutoname = async () => {
      for (let n = 0; n < 10 && !(await text("#step h3")).includes("autoname"); n++)
        await page.keyboard.press("ArrowRight");
      expect(await text("#step")).to.match(/override async autoname\(\).*name\s+"SPAABC002"/s);
      await page.keyboard.press("ArrowLeft");
      expect(await text("#step")).to.match(/before_naming.*name\s+null/s);
    };
    await click("A duplicate refused");
    await outcome("DuplicateEntryError");
    await toAutoname();

    const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("one HTML file").click()]);
    const file = join(tempApp(), "trace.html");
    await download.saveAs(file);
    const requests = [];
    page.on("request", (request) => requests.push(request.url()));
    await page.goto(pathToFileURL(file).href);
    await toAutoname();
    expect(requests).to.have.length(1);
  });

  it("keeps a refusal in view, on a laptop and on a phone", async () => {
    await page.getByLabel("DocType").selectOption("Sales Order");
    for (let rows = 0; rows < 4; rows++) await click("Add row");
    for (const [width, height] of [
      [1366, 768],
      [390, 800],
    ]) {
      await page.setViewportSize({ width, height });
      await page.locator("[name=remarks]").click();
      await click("Insert");
      await outcome("Error");
      const box = await page.getByRole("status").boundingBox();
      expect(box.y).to.be.within(0, height - box.height);
      expect(await page.evaluate("document.documentElement.scrollWidth")).to.be.at.most(width);
    }
  });

  it("amends, renames and merges with buttons", async () => {
    for (const name of ["Birch", "Beech"]) {
      await click("New");
      await page.getByText("New Customer").waitFor();
      await page.locator("[name=customer_name]").fill(name);
      await click("Insert");
      await outcome(`Inserted ${name.slice(0, 3).toUpperCase()}`);
    }
    for (const [button, name, done] of [
      ["Rename", "TREE-1", "Renamed to TREE-1"],
      ["Merge", "BIRCO001", "Merged into BIRCO001"],
    ]) {
      await click(button);
      await page.locator("#new-name").fill(name);
      await page.keyboard.press("Enter");
      await outcome(done);
    }
    expect(await text("#rows"))
      .to.include("Birch")
      .and.not.include("Beech");

    await click("A rename and its links");
    await outcome("now links to");
    await page.locator("#rows button").first().click();
    await click("Cancel");
    await click("Amend");
    await outcome("not stored yet");
    await click("Insert");
    await outcome(/Inserted SO-\d{4}-\d{5}-1\./);
  });

  it("shows another app, with its warnings and without stories that it cannot tell", async () => {
    const visit = doctype("Visit", { reason: "Data", ward: ["Link", { options: "Ward" }] });
    await page.goto((await serve("--root", tempApp({ "doctypes/visit/visit.json": visit }))).ready);
    await page.getByText("New Visit").waitFor();
    expect(await text("#warnings")).to.include("Ward");
    expect(await page.locator("#scenarios button").count()).to.equal(0);
    await click("Insert");
    await outcome("Inserted");
  });
});
