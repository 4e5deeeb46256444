/** Runs each task once a round, each round starting with another, and returns each task's results. */
export async function interleave(rounds, tasks) {
  const results = tasks.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < tasks.length; turn++) {
      const place = (round + turn) % tasks.length;
      results[place].push(await tasks[place]());
    }
  }
  return results;
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2;
}

/** Compared round by round, so that a slow spell of the machine weighs on both sides. */
export function medianRatio(values, others) {
  return median(values.map((value, round) => value / others[round]));
}
