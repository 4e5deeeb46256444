/** The rows whose figure missed its target. */
export const missed = [];

export const atLeast = (limit) => ({ text: `at least ${limit}`, holds: (value) => value >= limit });
export const atMost = (limit) => ({ text: `at most ${limit}`, holds: (value) => value <= limit });
export const under = (limit) => ({ text: `under ${limit}`, holds: (value) => value < limit });
export const exactly = (count) => ({ text: `exactly ${count}`, holds: (value) => value === count });

/** Prints a figure beside its target. */
export function report(title, value, target) {
  const figure = Number.isInteger(value) ? String(value) : value.toFixed(2);
  const holds = target.holds(value);
  console.log(`  ${title.padEnd(66)}${figure.padStart(6)}   ${target.text.padEnd(14)}${holds ? "met" : "MISSED"}`);
  if (!holds) missed.push(`${title}: ${figure}, and the target is ${target.text}`);
}

/** Prints what a figure was worked out from. */
export function note(text) {
  console.log(`      ${text}`);
}

export function skip(what, remedy) {
  console.log(`  Skipped ${what}: ${remedy}.`);
}

export function whole(number) {
  return Math.round(number).toLocaleString("en-US");
}
