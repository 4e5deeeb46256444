import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "chai";
import { ROOT } from "../support/needs.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const PAGES = readdirSync(join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : []));
const prose = (page) => read(page).replace(/^```.*?^```/gms, "");
const anchorsOf = (page) =>
  [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

describe("the manual", () => {
  it("shows the example app's real controller and test in the README", () => {
    const [controller, test] = [...read("README.md").matchAll(/```ts\n(?:\/\/.*?\n)?(.*?)```/gs)].map(
      ([, code]) => code,
    );
    expect(controller).to.equal(read("doctypes/customer/custom_customer.ts"));
    expect(read("doctypes/customer/customer.test.ts")).to.include(test.replace(/^(?=.)/gm, "  "));
  });

  it("lists every page in the README, and has no link that leads nowhere", () => {
    expect(PAGES.filter((page) => !read("README.md").includes(`(${page})`))).to.deep.equal([]);
    const broken = ["README.md", ...PAGES].flatMap((page) =>
      [...prose(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor))
          ? []
          : `${page} ${link}`;
      }),
    );
    expect(broken).to.deep.equal([]);
  });
});
