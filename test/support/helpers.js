import { format } from "node:util";

/** Lets one part of a test wait for another. */
export function signal() {
  let send;
  const received = new Promise((resolve) => (send = resolve));
  return { send, received };
}

/** Runs `fn` and returns what it wrote to `console.error`. */
export async function captureErrors(fn) {
  const [original, lines] = [console.error, []];
  console.error = (...args) => lines.push(format(...args));
  try {
    await fn();
  } finally {
    console.error = original;
  }
  return lines.join("\n");
}
