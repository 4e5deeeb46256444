// The package as a user gets it. It needs npm's registry, so it runs by `npm run test:install` and not by `npm test`.
import { exec } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { expect } from "chai";
import { build } from "esbuild";
import { ROOT } from "../support/needs.js";
import { node } from "../support/processes.js";
import { runners, VISIT_APP } from "../support/runners.js";

const TOOLS = [
  "mocha",
  "chai",
  "typescript",
  "eslint",
  "typescript-eslint",
  "@types/mocha",
  "@types/chai",
  "@types/node",
];
const { devDependencies } = JSON.parse(readFileSync(join(ROOT, "package.json")));

// Without what `npm run` tells its scripts about this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(FRAPPINO_|npm_(package|config_local_prefix))/.test(name)),
);

async function sh(cwd, command) {
  const failure = ({ stdout, stderr }) => Promise.reject(new Error(`${command}\n${stdout}${stderr}`));
  return (await promisify(exec)(command, { cwd, env }).catch(failure)).stdout;
}

function write(folder, path, text) {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), text);
}

/** Follows a page of the docs: runs its `sh` blocks, and writes the blocks that start with a file's path. */
async function follow(page, folder) {
  let output = "";
  for (const [, language, code] of readFileSync(join(ROOT, page), "utf8").matchAll(/^```(\w+)\n(.*?)^```/gms)) {
    const [, path] = /^\/\/ (\S+)\n/.exec(code) ?? [];
    if (language === "sh") for (const line of code.trim().split("\n")) output += await sh(folder, line);
    else if (path) write(folder, path, code);
  }
  return output;
}

describe("the installed package", () => {
  const base = mkdtempSync(join(tmpdir(), "frappino-install-"));
  const app = join(base, "app");

  function install(folder, ...packages) {
    write(folder, "package.json", '{ "type": "module" }');
    return sh(folder, `npm install --prefer-offline --no-audit --no-fund ${packages.join(" ")}`);
  }

  /** Offers the checkout's SQLite binary as a prebuilt one, which spares each install two minutes of compiling. */
  function offerSqlite() {
    const folder = join(ROOT, "node_modules/better-sqlite3");
    const { version } = JSON.parse(readFileSync(join(folder, "package.json")));
    const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}`;
    env.npm_config_better_sqlite3_local_prebuilds = base;
    return sh(folder, `tar czf ${base}/${name}.tar.gz build/Release/better_sqlite3.node`);
  }

  /** A folder with the example app's three paths, which finds the packages of the one above it. */
  function example(name) {
    const folder = join(app, name);
    for (const path of ["doctypes", "hooks.ts", "ormconfig.ts"])
      cpSync(join(ROOT, path), join(folder, path), { recursive: true });
    return folder;
  }

  before(async () => {
    await offerSqlite();
    const tarball = (await sh(ROOT, `npm pack --silent --pack-destination ${base}`)).trim().split("\n").at(-1);
    await install(
      app,
      join(base, tarball),
      ...[...TOOLS, "vitest"].map((tool) => `"${tool}@${devDependencies[tool]}"`),
    );
  });
  after(() => rmSync(base, { recursive: true }));

  it("passes publint", async () => {
    expect(await sh(ROOT, "npx publint --strict")).to.include("All good");
  });

  it("does what the tutorial says, and its generated tests pass", async () => {
    const output = await follow("docs/tutorial.md", app);
    expect(output).to.match(/No problems found.*3 passing.*COMMIT\nLL-\d{4}-00001\n/s);
    expect(output).to.match(/\nLL-\d{4}-00001 Cancelled 3.5\nLL-\d{4}-00001-1 Draft 7\n$/);
    await sh(app, "npx frappino new-doctype Member --submittable --yes");
    expect(await sh(app, "npx tsc --noEmit && npx eslint && npx mocha")).to.include("7 passing");
  });

  for (const [name, [args, expected]] of Object.entries(runners("../node_modules"))) {
    it(`gives a site to a suite of ${name}`, async () => {
      const cwd = join(app, "visits");
      for (const [path, text] of Object.entries(VISIT_APP)) write(cwd, path, text);
      const { stdout, stderr } = await node(args, { cwd, env: { NO_COLOR: "1", FRAPPINO_TEST_MYSQL: "" } });
      for (const pattern of expected) expect(stdout + stderr).to.match(pattern);
    });
  }

  it("runs the example app and the README's code under plain node", async () => {
    const folder = example("readme");
    expect(await sh(folder, `node ${app}/node_modules/.bin/frappino insert Supplier supplier_name=Global`)).to.equal(
      "GLOCO001\n",
    );
    await follow("README.md", folder);
    expect(await sh(folder, "node main.mjs")).to.equal("SPAABC001\n");
    expect(await sh(app, "npx frappino demo")).to.include("GLOXYZ001");
  });

  it("runs one app alike under tsx, compiled by tsc and bundled by esbuild, without decorator metadata", async () => {
    const folder = example("built");
    write(
      folder,
      "main.ts",
      `
      import { frappe, open_site } from "frappino";
      import customer from "./doctypes/customer/customer.json" with { type: "json" };
      import { CustomCustomer } from "./doctypes/customer/custom_customer.js";
      const hooks = { override_doctype_class: { Customer: CustomCustomer } };
      const site = await open_site({ root: "empty", db: "sqlite::memory:", doctypes: [customer], hooks });
      await site.migrate();
      const { name } = await frappe.get_doc({ doctype: "Customer", customer_name: "Spar" }).insert();
      console.log(name, await frappe.db.sql("SELECT name, type FROM pragma_table_info('tabCustomer')"));
      await site.close();`,
    );
    mkdirSync(join(folder, "empty"));
    const external = ["typeorm", "better-sqlite3", "tsx", "bullmq", "ioredis"];
    await build({
      absWorkingDir: folder,
      entryPoints: ["main.ts"],
      outfile: "bundle.mjs",
      bundle: true,
      format: "esm",
      platform: "node",
      external,
    });
    await sh(
      folder,
      `node ${app}/node_modules/.bin/tsc --ignoreConfig --module nodenext --types node --skipLibCheck --outDir out main.ts`,
    );

    const underTsx = await sh(folder, "node --import tsx main.ts");
    expect(underTsx).to.match(/^SPACO001 .*'customer_name', type: 'varchar\(140\)'/s);
    expect([await sh(folder, "node out/main.js"), await sh(folder, "node bundle.mjs")]).to.deep.equal([
      underTsx,
      underTsx,
    ]);
  });

  it("installs from a git URL", async () => {
    const folder = join(base, "from-git");
    await install(folder, `git+file://${ROOT}`);
    expect(await sh(folder, "npx frappino demo")).to.include("SPAABC001");
    // The compiler and the linter are optional, and a check without them has not passed.
    await sh(folder, "npx frappino init");
    expect(await sh(folder, "npx frappino check || echo failed")).to.match(/did not run. Run: npm install.*failed/s);
  });
});
