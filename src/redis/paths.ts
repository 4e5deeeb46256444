import { relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { importScript, resolveFunction } from "../app/modules.js";
import type { AppFunction } from "../hooks/registry.js";

/** The dotted path that leads to a function, if a file of the app defines and exports it. */
export async function findPath(root: string, fn: AppFunction): Promise<string | undefined> {
  const file = await fileOf(fn);
  const stem = file && relative(root, file).replace(/\.[cm]?[jt]s$/, "");
  // The program itself may be waiting for this call, and a worker that imported it would run it.
  if (!file || !stem || stem.startsWith("..") || isProgram(file)) return undefined;
  const [name] = Object.entries(await importScript(root, file)).find(([, value]) => value === fn) ?? [];
  const path = `${stem.split(sep).join(".")}.${name}`;
  return name && (await resolveFunction(root, path).catch(() => undefined)) === fn ? path : undefined;
}

function isProgram(file: string): boolean {
  return [file, file.replace(/\.\w+$/, "")].includes(process.argv[1] ?? "");
}

/** Only the engine knows where a function was written. A session in this thread answers at once, and opens no port. */
async function fileOf(fn: AppFunction): Promise<string | undefined> {
  const session = new (await import("node:inspector")).Session();
  const urls = new Map<string, string>();
  let url: string | undefined;
  session.connect();
  Reflect.set(globalThis, "frappinoJob", fn);
  try {
    session.on("Debugger.scriptParsed", ({ params }) => urls.set(params.scriptId, params.url));
    session.post("Debugger.enable");
    session.post("Runtime.evaluate", { expression: "frappinoJob" }, (_, { result: { objectId = "" } }) =>
      session.post("Runtime.getProperties", { objectId, ownProperties: true }, (_, { internalProperties }) => {
        const location = internalProperties?.find(({ name }) => name === "[[FunctionLocation]]");
        url = urls.get(location?.value?.value.scriptId);
      }),
    );
  } finally {
    Reflect.deleteProperty(globalThis, "frappinoJob");
    session.disconnect();
  }
  return url?.startsWith("file:") ? fileURLToPath(url) : undefined;
}
