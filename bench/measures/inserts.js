// Customers a second, one transaction each: frappino against the bare driver and ordinary TypeORM.
import { startContender } from "../support/contender.js";
import { inMemory, mariadb, MYSQL_SERVER } from "../support/databases.js";
import { atLeast, note, report, whole } from "../support/report.js";
import { interleave, median, medianRatio, scaled } from "../support/rounds.js";

const CONTENDERS = ["frappino", "driver", "typeorm"];
const WARM_UP = scaled(5000);
const ROUNDS = 31;

export async function measure() {
  if (MYSQL_SERVER) {
    const [frappino, driver, typeorm] = await race(mariadb, scaled(300));
    report("MariaDB, against the bare driver", medianRatio(frappino, driver), atLeast(0.9));
    report("MariaDB, against ordinary TypeORM", medianRatio(frappino, typeorm), atLeast(2));
    noteRates(frappino, driver, typeorm);
  }
  const [frappino, driver, typeorm] = await race(inMemory, scaled(1000));
  report("in-memory SQLite, against ordinary TypeORM", medianRatio(frappino, typeorm), atLeast(5));
  noteRates(frappino, driver, typeorm);
}

async function race(database, count) {
  const contenders = [];
  for (const name of CONTENDERS) contenders.push(await startContender(name, database));
  for (const contender of contenders) await contender.insert(WARM_UP);
  const rates = await interleave(
    ROUNDS,
    contenders.map((contender) => () => contender.insert(count)),
  );
  for (const contender of contenders) await contender.verify();
  return rates;
}

function noteRates(...rates) {
  note(`inserts a second: ${CONTENDERS.map((name, place) => `${name} ${whole(median(rates[place]))}`).join(", ")}`);
}
