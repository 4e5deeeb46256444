// Loading, saving and submitting a Sales Order of five rows, beside ordinary TypeORM doing the same work.
import { startContender } from "../support/contender.js";
import { inMemory, SERVERS } from "../support/databases.js";
import { compare, scaled } from "../support/rounds.js";

const COUNT = scaled(60);
const ROUNDS = 15;
const WARM_UP = 5;

export async function measure() {
  for (const database of [...SERVERS, inMemory]) {
    const both = [await startContender("frappino", database), await startContender("typeorm", database)];
    for (const contender of both) await contender.preloadOrders(COUNT * (ROUNDS + WARM_UP));
    for (const operation of ["load", "save", "submit"]) {
      const tasks = both.map((contender) => () => contender.orders(operation, COUNT));
      await compare(`${database.name}, ${operation}, against ordinary TypeORM`, tasks, 1, ROUNDS, WARM_UP);
    }
    for (const contender of both) await contender.verifyOrders();
  }
}
