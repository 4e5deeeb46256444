// One process of the stress test. It logs each operation before it begins and after it ends, for the checker.
import { appendFileSync, existsSync, statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { DatabaseConnectionError, NameError, open_site, UnknownOutcomeError, ValidationError } from "frappino";
import { run_migration } from "frappino/custom-naming";
import { GUARDS } from "./guards.js";
import { DOCTYPES, HOOKS, perform, plan } from "./operations.js";
import { seeded } from "./random.js";

const { name, root, db, log, ticks, seed, first, quota, without } = JSON.parse(process.argv[2]);
const write = (entry) => appendFileSync(log, `${JSON.stringify(entry)}\n`);
const override_doctype_class = { Customer: "doctypes.customer.custom_customer.CustomCustomer" };

process.on("disconnect", () => process.exit(1));
process.channel.unref();

async function open() {
  try {
    return await open_site({ root, db, doctypes: DOCTYPES, hooks: { ...HOOKS, override_doctype_class }, pool_size: 2 });
  } catch (error) {
    if (error instanceof DatabaseConnectionError) return sleep(50).then(open);
    throw error;
  }
}

function outcomeOf(error) {
  if (error instanceof UnknownOutcomeError) return { outcome: "unknown" };
  const isExpected = [ValidationError, NameError, DatabaseConnectionError].some((Class) => error instanceof Class);
  return { outcome: "refused", surprise: isExpected ? undefined : String(error) };
}

function migrate() {
  const on_record = ({ outcome, reason }) => outcome === "failed" && write({ surprise: `migration: ${reason}` });
  return run_migration({ doctype: "Customer", batch_size: 10, yes: true, on_record }).catch((error) => {
    // The lock of a process that was just killed can outlive it by a moment.
    if (!/Another migration/.test(error.message)) write({ surprise: outcomeOf(error).surprise });
  });
}

const site = await open();
await GUARDS[without]?.(site.runtime);
process.send("ready");

if (name === "migration") {
  // Again and again, since renames keep making names that are not in the format.
  while (!existsSync(`${ticks}.done`)) {
    if (without !== "unique-index") await migrate(); // It would put that index back.
    await sleep(1000);
  }
} else {
  for (let n = first; n < quota; n++) {
    const random = seeded(seed, name, n);
    const op = plan(`${name}-${n}`, random);
    write(op);
    appendFileSync(ticks, ".");
    const ending = await perform(op, random, statSync(ticks).size).then(() => ({ outcome: "acknowledged" }), outcomeOf);
    write({ id: op.id, ...ending });
  }
}
await site.close();
