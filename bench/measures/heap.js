// Whether inserts leave anything behind in memory.
import { startContender } from "../support/contender.js";
import { mariadb, MYSQL_SERVER } from "../support/databases.js";
import { note, report, skip, under, whole } from "../support/report.js";
import { median, scaled } from "../support/rounds.js";

const STEP = scaled(20_000, 20);
const INSERTS = 5 * STEP;
const LANES = 10;
const MEGABYTE = 1024 * 1024;

export async function measure() {
  if (!MYSQL_SERVER) return skip("the heap", "it needs MariaDB");
  const site = await startContender("frappino", mariadb);
  const [rates, sizes] = [[], []];
  for (let done = 0; done < INSERTS; done += STEP) {
    rates.push(await site.insert(STEP, LANES));
    sizes.push((await site.heap()) / MEGABYTE);
  }
  await site.verify();
  // Flat is less than 7 bytes an insert: keeping even a pointer for each would show.
  report(`MariaDB, MB gained from ${whole(STEP)} inserts to ${whole(INSERTS)}`, sizes.at(-1) - sizes[0], under(0.5));
  note(`MB after every ${whole(STEP)}: ${sizes.map((size) => size.toFixed(1)).join(", ")}`);
  note(`inserts a second, ${LANES} at a time: ${whole(median(rates))}`);
}
