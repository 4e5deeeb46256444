import { currentUser, GUEST } from "../context.js";
import type { Document } from "../document/document.js";
import { PermissionError, ValidationError } from "../errors.js";
import type { AppFunction } from "../hooks/registry.js";
import { whitelisting } from "../api/whitelist.js";
import { show } from "../utils/text.js";
import { objectArgument, textArgument } from "./arguments.js";
import type { Callable } from "./functions.js";
import { resultWithinLevels } from "./levels.js";
import { loadPermitted, visible } from "./reading.js";
import type { Call } from "./request.js";

// Calls of whitelisted functions and methods.

/** Arguments that would give a client powers of the server's. */
const DROPPED = /^(flags|cmd|__proto__|ignore_.*)$/;

const DOC_METHOD_PATHS = ["run_doc_method", "frappe.handler.run_doc_method", "frappe.client.run_doc_method"];

/** The body that answers `/api/method/<path>`. The app's name may start the path. */
export async function runFunction(
  functions: ReadonlyMap<string, Callable>,
  path: string,
  request: Call,
): Promise<object> {
  if (DOC_METHOD_PATHS.includes(path)) return runDocMethod(request);
  const paths = [path, path.replace(/^[^.]+\./, "")];
  const found = [...paths, ...paths.map((each) => each.replace(/[^.]*$/, "*"))]
    .map((each) => functions.get(each))
    .find(Boolean);
  if (!found) throw new ValidationError(`There is no method ${show(path)}.`);
  return { message: (await call(found, path, request)) ?? undefined };
}

/** The result of a controller's whitelisted method. */
export function runMethod(doc: Document, method: string, request: Call): Promise<unknown> {
  return call({ fn: methodNamed(doc, method), holder: doc }, `${doc.doctype}.${method}`, request);
}

async function runDocMethod(request: Call): Promise<object> {
  const { runtime, args } = request;
  const doctype = textArgument(args, "dt");
  const name = runtime.catalog.get(doctype).issingle ? doctype : textArgument(args, "dn");
  const doc = await loadPermitted(runtime, doctype, name, "read");
  const message = await runMethod(doc, textArgument(args, "method"), {
    ...request,
    args: objectArgument(args, "args", {}),
  });
  return { message: message ?? undefined, docs: [await visible(doc, false)] };
}

/** Looks without running any getter. */
function methodNamed(holder: object | null, name: string): unknown {
  return (
    holder &&
    (Object.getOwnPropertyDescriptor(holder, name) ?? { value: methodNamed(Object.getPrototypeOf(holder), name) }).value
  );
}

async function call(
  { fn, holder, hidesLevels }: Callable,
  title: string,
  { runtime, verb, args }: Call,
): Promise<unknown> {
  const options = whitelisting(fn);
  if (!options) throw new PermissionError(`${show(title)} is not whitelisted.`);
  if (!options.allow_guest && currentUser() === GUEST) throw new PermissionError(`${title} needs a token.`);
  if (!options.methods.includes(verb)) throw new PermissionError(`${title} takes only ${options.methods.join(", ")}.`);
  for (const key of Object.keys(args)) if (DROPPED.test(key)) delete args[key];
  const result = await (fn as AppFunction).call(holder, args);
  return hidesLevels ? result : resultWithinLevels(runtime, result);
}
