// frappino's insert rate into a table of a million Customers, against one that starts empty.
import { cleanUp } from "../support/clean-up.js";
import { startContender } from "../support/contender.js";
import { inMemory, SERVERS, sqlite } from "../support/databases.js";
import { atLeast, note, report, whole } from "../support/report.js";
import { interleave, median, medianRatio } from "../support/rounds.js";

const STORED = 1_000_000;
const WARM_UP = 3000;
const ROUNDS = 31;
const COUNT = 200;

export async function measure() {
  for (const database of [...SERVERS, sqlite, inMemory]) {
    const [large, empty] = await race("frappino", database);
    report(`${database.name}, ${whole(STORED)} Customers stored against none`, medianRatio(large, empty), atLeast(0.8));
    note(`inserts a second: ${whole(median(large))} against ${whole(median(empty))}`);
  }
  const [large, empty] = await race("driver", inMemory);
  note(`the bare driver: ${whole(median(large))} against ${whole(median(empty))}`);
}

async function race(contender, database) {
  const sites = [await startContender(contender, database), await startContender(contender, database)];
  await sites[0].preload(STORED);
  for (const site of sites) await site.insert(WARM_UP);
  const rates = await interleave(
    ROUNDS,
    sites.map((site) => () => site.insert(COUNT)),
  );
  for (const site of sites) await site.verify();
  await cleanUp();
  return rates;
}
