import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";

// Loaded into mocha by `run-tests`. A file that both the command line and the `spec` of .mocharc name is listed twice,
// and --parallel would run it twice.

interface Mocha {
  files: string[];
  run(...args: unknown[]): unknown;
}

const entry = createRequire(process.argv[1] ?? "").resolve("mocha");
const { prototype }: { prototype: Mocha } = (await import(pathToFileURL(entry).href)).default;
const { run } = prototype;
prototype.run = function (...args) {
  this.files = [...new Set(this.files)];
  return run.apply(this, args);
};
