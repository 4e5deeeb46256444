const steps = [];
let running = Promise.resolve();

/** Registers what to undo when the measure ends, however it ends. */
export function atEnd(step) {
  steps.push(step);
}

export function cleanUp() {
  return (running = running.then(async () => {
    while (steps.length > 0) await Promise.resolve().then(steps.pop()).catch(console.error);
  }));
}

for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => cleanUp().then(() => process.exit(1)));
