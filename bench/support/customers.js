// The workload. Customer n goes by one of these words, so the IDs come from as many counters.
export const WORDS = [
  ...["Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir", "Ginkgo", "Hazel", "Ironwood", "Juniper"],
  ...["Kapok", "Larch", "Maple", "Nutmeg", "Oak", "Pine", "Quince", "Rowan", "Spruce", "Teak"],
];

/** n × SCATTER modulo a prime is distinct for every n, and spreads the names over the whole duplicate index. */
export const [SCATTER, PRIME] = [618_033_989, 1_000_000_007];

export function customerName(n) {
  return `${WORDS[n % WORDS.length]} Trading ${(n * SCATTER) % PRIME}`;
}

/** The ID of Customer n, if all before it were stored in order. */
export function customerId(n) {
  return idPrefix(customerName(n)) + String(Math.floor(n / WORDS.length) + 1).padStart(3, "0");
}

export function idPrefix(name) {
  return `${name.slice(0, 3).toUpperCase()}CO`;
}

/** The row that frappino stores for a Customer, for the contenders that make it by hand. */
export function customerRow(customer_name, number) {
  const time = now();
  return {
    name: idPrefix(customer_name) + String(number).padStart(3, "0"),
    ...{ creation: time, modified: time, modified_by: "Administrator", owner: "Administrator", docstatus: 0, idx: 0 },
    ...{ customer_name, company: null, notes: null, _key_customer_name: keyOf(customer_name) },
  };
}

export function now() {
  return new Date().toISOString().slice(0, 23).replace("T", " ");
}

export function keyOf(customer_name) {
  return customer_name.trim().toLowerCase();
}
