import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { frappe, open_site } from "frappino";
import { matches, relevant } from "./compare.js";
import { FormatError, onlyKeys } from "./format.js";
import { buildHooks, errorClass } from "./hooks.js";
import { prepare } from "./ops.js";

const DEFAULT_NOW = "2025-03-14 09:26:53.123000";

function readAll(folder) {
  return readdirSync(folder)
    .filter((file) => file.endsWith(".json"))
    .sort()
    .map((file) => {
      try {
        return JSON.parse(readFileSync(join(folder, file), "utf8").replace(/^\uFEFF/, ""));
      } catch (cause) {
        throw new FormatError(`${join(folder, file)}: ${cause.message}`, { cause });
      }
    });
}

/** The cases and DocTypes of a conformance folder. */
export function readSuite(folder) {
  return {
    root: resolve(folder),
    cases: readAll(join(folder, "cases")).flat(),
    doctypes: readAll(join(folder, "doctypes")),
  };
}

const migrated = new Set();

/** Runs one case on the database at `url`, emptied first. Returns what went wrong, or nothing. */
export async function runCase(suite, testCase, url) {
  const state = { handles: {}, user: "Administrator", now: testCase.now ?? DEFAULT_NOW, log: {} };
  let site;
  try {
    onlyKeys("the case", testCase, ["id", "about", "now", "users", "hooks", "steps"]);
    if (!testCase.steps?.length) throw new FormatError("the case has no steps");
    const hooks = buildHooks(testCase.hooks ?? [], suite.doctypes, state.log);
    site = await open_site({ root: suite.root, db: url, doctypes: suite.doctypes, hooks, clock: () => state.now });
    return await site.run(async () => {
      if (migrated.has(url)) await emptyTables(url);
      else await site.migrate();
      if (url !== "sqlite::memory:") migrated.add(url);
      for (const [email, roles] of Object.entries(testCase.users ?? {})) {
        await frappe.get_doc({ doctype: "User", email, roles: roles.map((role) => ({ role })) }).insert();
      }
      for (const [index, step] of testCase.steps.entries()) {
        const fault = await runStep(step, state);
        if (fault) return `step ${index + 1} (${step.op}): ${fault}`;
      }
    });
  } catch (error) {
    return `cannot be run: ${error.message}`;
  } finally {
    await site?.close();
  }
}

async function runStep(step, state) {
  const { expect, ...call } = step;
  const run = prepare(call, state);
  if (!expect) throw new FormatError(`the op ${step.op} has no expect`);
  onlyKeys("expect", expect, ["error", "doc", "value", "events", "records"]);
  Object.assign(state.log, { events: [], records: [] });
  state.doc = state.nextNow = undefined;

  const outcome = {};
  try {
    outcome.value = await frappe.as_user(state.user, () => frappe.db.transaction(quietly(run)));
  } catch (error) {
    if (error instanceof FormatError) throw error;
    outcome.error = error;
  }
  state.now = state.nextNow ?? frappe.utils.add_to_date(state.now, { seconds: 1 });
  return judge(expect, { ...state.log, ...outcome, doc: (state.doc ?? state.handles.doc)?.as_dict() });
}

/** Messages that are left in the log would be printed. */
function quietly(run) {
  return async () => {
    try {
      return await run();
    } finally {
      frappe.clear_messages();
    }
  };
}

function judge(expect, actual) {
  const isAsExpected = expect.error ? actual.error instanceof errorClass(expect.error) : !actual.error;
  if (!isAsExpected) return `error\n    expected: ${expect.error ?? "none"}\n    actual:   ${actual.error ?? "none"}`;
  for (const key of ["doc", "value", "events", "records"].filter((key) => key in expect)) {
    if (matches(expect[key], actual[key], key === "doc")) continue;
    const shown = key === "doc" ? relevant(expect.doc, actual.doc) : (actual[key] ?? null);
    return `${key}\n    expected: ${JSON.stringify(expect[key])}\n    actual:   ${JSON.stringify(shown)}`;
  }
}

/** Through the public API, like all of the runner. */
async function emptyTables(url) {
  const tables = await frappe.db.sql(
    url.startsWith("sqlite")
      ? "SELECT name FROM sqlite_master WHERE type = 'table'"
      : "SELECT table_name AS name FROM information_schema.tables WHERE table_schema = database()",
  );
  await frappe.db.transaction(async () => {
    for (const { name } of tables) if (name !== "__Format") await frappe.db.sql(`DELETE FROM \`${name}\``);
  });
}
