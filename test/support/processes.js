import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { ROOT } from "./needs.js";

export const CLI = join(ROOT, "bin", "frappino.js");

/** Runs node to its end, and gives `{ code, stdout, stderr }`. */
export function node(args, { cwd = ROOT, env, input } = {}) {
  return new Promise((resolve) => {
    const child = execFile(
      process.execPath,
      args,
      { cwd, env: { ...process.env, ...env }, timeout: 55_000 },
      (error, stdout, stderr) => {
        resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr });
      },
    );
    if (input !== undefined) child.stdin.end(input);
  });
}

/** Runs the `frappino` command. */
export function cli(args, options) {
  return node([CLI, ...args], options);
}

const folders = [];
process.on("exit", () => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A temporary folder that can import "frappino", with these files and symbolic links. An object is written as JSON. */
export function tempApp(files = {}, links = {}) {
  const root = mkdtempSync(join(tmpdir(), "frappino-app-"));
  folders.push(root);
  mkdirSync(join(root, "node_modules"));
  symlinkSync(ROOT, join(root, "node_modules", "frappino"));
  for (const [path, target] of Object.entries(links)) symlinkSync(target, join(root, path));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(
      join(root, path),
      typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content),
    );
  }
  return root;
}

/** As `tempApp`, with the checkout's development tools installed too. */
export function tempProject(files) {
  const tools = ["@types", "chai", "mocha", "tsx", "typescript", "vitest"];
  return tempApp(
    files,
    Object.fromEntries(tools.map((tool) => [`node_modules/${tool}`, join(ROOT, "node_modules", tool)])),
  );
}

/** Runs the TypeScript compiler. */
export function tsc(cwd, ...args) {
  return node([join(ROOT, "node_modules/typescript/bin/tsc"), ...args], { cwd });
}
