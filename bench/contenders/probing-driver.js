// The floor, plus the one thing that frappino's SQL does more: asking whether the new ID is free.
import { openMariaDB } from "./driver.js";

const ID = "concat(substr(tabSingles.doctype, 5), lpad(tabSingles.value, greatest(3, length(tabSingles.value)), '0'))";

export function open(url) {
  return openMariaDB(url, `, (SELECT 1 FROM tabCustomer WHERE name = ${ID}) AS taken`);
}
