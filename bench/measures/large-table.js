// frappino's insert rate into a table of a million Customers, against one that starts empty.
import { cleanUp } from "../support/clean-up.js";
import { startContender } from "../support/contender.js";
import { SERVERS, sqlite } from "../support/databases.js";
import { atLeast, note, report, whole } from "../support/report.js";
import { interleave, median, medianRatio, scaled } from "../support/rounds.js";

const STORED = scaled(1_000_000, 20);
const WARM_UP = scaled(3000);
const ROUNDS = 31;
const COUNT = scaled(150);

export async function measure() {
  for (const database of [...SERVERS, sqlite]) {
    const [large, empty] = await race(database);
    report(`${database.name}, ${whole(STORED)} Customers stored against none`, medianRatio(large, empty), atLeast(0.8));
    note(`inserts a second: ${whole(median(large))} against ${whole(median(empty))}`);
  }
}

async function race(database) {
  const sites = [await startContender("frappino", database), await startContender("frappino", database)];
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
