// What a program can use of a built checkout. After a release: node test/released/surface.js . > test/released/names.json
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import ts from "typescript";
import { node } from "../support/processes.js";

/** The names under each entry point, export and member of `frappe`, and the flags of each command. */
export async function surfaceOf(root) {
  return { ...(await exportsOf(root)), ...(await commandsOf(root)) };
}

async function exportsOf(root) {
  const entries = Object.entries(JSON.parse(readFileSync(join(root, "package.json"), "utf8")).exports).filter(
    ([, { types }]) => types,
  );
  const files = entries.map(([, { types }]) => join(root, types));
  const program = ts.createProgram(files, {
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
    types: [],
  });
  const checker = program.getTypeChecker();
  const isOurs = (member) =>
    member.declarations?.some(
      (each) =>
        each.getSourceFile().fileName.startsWith(join(root, "dist")) &&
        !(ts.getCombinedModifierFlags(each) & ts.ModifierFlags.Private),
    );
  const surface = {};
  const addMembers = (path, type, depth) => {
    const members = type
      .getProperties()
      .filter((member) => isOurs(member) && /^\w+$/.test(member.name) && !member.name.startsWith("__"));
    if (members.length > 0) surface[path] = members.map(({ name }) => name);
    for (const member of depth > 0 ? members : []) {
      if (/^[a-z]/.test(member.name)) addMembers(`${path}.${member.name}`, checker.getTypeOfSymbol(member), depth - 1);
    }
  };
  for (const [n, [entry, { default: script }]] of entries.entries()) {
    const path = `frappino${entry.slice(1)}`;
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(files[n])));
    surface[path] = Object.keys(await import(pathToFileURL(join(root, script))));
    surface[`${path}, types`] = symbols.map(({ name }) => name).filter((name) => !surface[path].includes(name));
    for (const symbol of symbols.filter(({ name }) => !/(Error|Exception)$/.test(name) || name === "FrappeError")) {
      const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
      const type =
        target.flags & ts.SymbolFlags.Variable
          ? checker.getTypeOfSymbol(target)
          : checker.getDeclaredTypeOfSymbol(target);
      addMembers(`${path}: ${symbol.name}`, type, symbol.name === "frappe" ? 2 : 0);
    }
  }
  return surface;
}

async function commandsOf(root) {
  const help = async (...args) => (await node([join(root, "bin", "frappino.js"), ...args, "--help"])).stdout;
  const surface = {};
  for (const [, name] of (await help()).matchAll(/^ {2}(?!help\b)([a-z][\w-]*)/gm)) {
    const options = (await help(name)).match(/^ {2}(-\w, )?--[\w-]+/gm);
    surface[`frappino ${name}`] = options.flatMap((option) => option.trim().split(", "));
  }
  return surface;
}

if (process.argv[1] === import.meta.filename) {
  const lists = Object.entries(await surfaceOf(resolve(process.argv[2]))).filter(([, names]) => names.length > 0);
  console.log(
    JSON.stringify(Object.fromEntries(lists.map(([path, names]) => [path, names.sort().join(" ")])), null, 2),
  );
}
