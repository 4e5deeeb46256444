import { atLeast, note, report, whole } from "./report.js";

/** BENCH_SCALE=0.05 tries the measures out quickly. Their figures then mean little. */
export const SCALE = Number(process.env.BENCH_SCALE ?? 1);

/** A size under BENCH_SCALE, as a multiple of `step`. */
export function scaled(size, step = 1) {
  return Math.ceil((size * SCALE) / step) * step;
}

/** Reports the rate of one task against another's. Each returns its operations a second. */
export async function compare(title, tasks, least, rounds, warmUp) {
  await interleave(warmUp, tasks);
  const [ours, others] = await interleave(rounds, tasks);
  report(title, medianRatio(ours, others), atLeast(least));
  note(`a second: ${whole(median(ours))} against ${whole(median(others))}`);
}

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
