// The first page of one company's Customers, and a Customer by its name: beside ordinary TypeORM, and in a small table.
import { cleanUp } from "../support/clean-up.js";
import { startContender } from "../support/contender.js";
import { SERVERS, sqlite } from "../support/databases.js";
import { whole } from "../support/report.js";
import { compare, scaled } from "../support/rounds.js";

const [LARGE, SMALL] = [scaled(200_000, 2000), 2000];
const COUNT = scaled(150);
const ROUNDS = 15;
const WARM_UP = 40;

export async function measure() {
  for (const database of [...SERVERS, sqlite]) {
    const start = async (name, count) => {
      const contender = await startContender(name, database);
      await contender.preload(count);
      return contender;
    };
    const [large, typeorm, small] = [
      await start("frappino", LARGE),
      await start("typeorm", LARGE),
      await start("frappino", SMALL),
    ];
    for (const operation of ["page", "exists"]) {
      const against = (other) => [large, other].map((contender) => () => contender.lookUp(operation, COUNT));
      const title = `${database.name}, ${operation} among ${whole(LARGE)}`;
      await compare(`${title}, against ordinary TypeORM`, against(typeorm), 1, ROUNDS, WARM_UP);
      await compare(`${title}, against ${whole(SMALL)}`, against(small), 0.7, ROUNDS, WARM_UP);
    }
    await cleanUp();
  }
}
