import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect } from "chai";
import { describeIf } from "../support/needs.js";
import { tempApp } from "../support/processes.js";
import { start, URL_PRINTED } from "../support/server.js";

const executablePath = ["chromium", "chromium-browser", "google-chrome"]
  .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
  .find(existsSync);

describeIf(executablePath, "Chromium on the PATH", "the playground", () => {
  const stored = join(tempApp(), "real.sqlite");
  let server, browser, page, faults;

  before(async () => {
    server = await start(["demo", "--web", "--port", "0"], URL_PRINTED, { env: { FRAPPINO_DB: `sqlite:${stored}` } });
    browser = await (await import("playwright-core")).chromium.launch({ executablePath });
  });
  beforeEach(async () => {
    page = await browser.newPage();
    page.setDefaultTimeout(10_000);
    faults = [];
    page.on("pageerror", (error) => faults.push(error));
    await page.goto(server.ready);
    await page.getByText("New Customer").waitFor();
  });
  afterEach(async () => {
    await page.close();
    expect(faults).to.deep.equal([]);
  });
  after(async () => {
    await browser?.close();
    await server?.stop();
  });

  const outcome = (text) => page.getByRole("status").filter({ hasText: text }).waitFor();
  const click = (name) => page.getByRole("button", { name, exact: true }).click();
  const text = (selector) => page.locator(selector).innerText();

  it("inserts by keyboard alone, shows the timeline, and keeps a user's text as text", async () => {
    await page.getByLabel("DocType").focus();
    await page.keyboard.press("Tab");
    await page.keyboard.type("<img src=x onerror=alert(1)>");
    await page.keyboard.press("Enter");
    await outcome("Inserted IMGCO001");
    expect(await text("#timeline")).to.match(
      /^BEGIN.*CustomCustomer.autoname\s+name null → "IMGCO001".*INSERT INTO `tabCustomer`.*COMMIT$/s,
    );
    expect(await text("#rows")).to.include("<img src=x onerror=alert(1)>");
    expect(await page.locator("img").count()).to.equal(0);
    expect(await page.evaluate("document.activeElement.name")).to.equal("customer_name");
    expect(existsSync(stored)).to.equal(false);
  });

  it("takes a Sales Order through insert, submit, cancel and delete, keeping the form when it is refused", async () => {
    await page.getByLabel("DocType").selectOption("Sales Order");
    await page.getByText("New Sales Order").waitFor();
    await page.locator("[name=customer]").fill("SPAABC001");
    await click("Insert");
    await outcome("MandatoryError");
    await click("Add row");
    await page.keyboard.type("PEN");
    await page.locator("[name=qty]").fill("2");
    await click("Insert");
    await outcome("Inserted SO-");
    expect(await page.locator("[name=total]").inputValue()).to.equal("25");
    for (const [button, done] of [
      ["Save", "Saved"],
      ["Submit", "Submitted"],
      ["Cancel", "Cancelled"],
      ["Delete", "Deleted"],
    ]) {
      await click(button);
      await outcome(`${done} SO-`);
    }
    expect(await text("#rows")).to.equal("None yet.");
  });

  it("shows a duplicate and a throwing hook rolled back, and a race", async () => {
    await click("A duplicate refused");
    await outcome("DuplicateEntryError");
    await click("A hook that throws");
    await outcome("This hook throws");
    expect(await text("#timeline")).to.match(/INSERT INTO `tabCustomer`.*after_insert.*ROLLBACK$/s);
    expect(await text("#counters")).to.match(/CUSTSPAABC\s+1\b/);
    await click("50 racing inserts");
    await outcome("50 distinct IDs: RACABC001 to RACABC050");
    expect(await page.locator("#timeline > details").count()).to.equal(50);
  });

  it("refuses a request from another site's page", async () => {
    const request = { method: "POST", headers: { Origin: "https://example.com" }, body: '{"action":"race"}' };
    expect((await fetch(`${server.ready}/run`, request)).status).to.equal(403);
  });
});
