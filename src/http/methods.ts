import { currentUser, GUEST } from "../context.js";
import { Document } from "../document/document.js";
import type { Values } from "../document/types.js";
import { PermissionError, ValidationError } from "../errors.js";
import type { AppFunction } from "../hooks/registry.js";
import type { Runtime } from "../site/runtime.js";
import { type Verb, whitelisting } from "../api/whitelist.js";
import { isRecord, show } from "../utils/text.js";
import { type Args, objectArgument, textArgument } from "./arguments.js";
import type { Callable } from "./functions.js";
import { loadPermitted, visible, withinLevels } from "./reading.js";

// Calls of whitelisted functions and methods.

/** Arguments that would give a client powers of the server's. */
const DROPPED = /^(flags|cmd|__proto__|ignore_.*)$/;

const DOC_METHOD_PATHS = ["run_doc_method", "frappe.handler.run_doc_method", "frappe.client.run_doc_method"];

interface Request {
  readonly runtime: Runtime;
  readonly verb: Verb;
  readonly args: Args;
}

/** The body that answers `/api/method/<path>`. The app's name may start the path. */
export async function runFunction(
  functions: ReadonlyMap<string, Callable>,
  path: string,
  request: Request,
): Promise<object> {
  if (DOC_METHOD_PATHS.includes(path)) return runDocMethod(request);
  const paths = [path, path.replace(/^[^.]+\./, "")];
  const found = [...paths, ...paths.map((each) => each.replace(/[^.]*$/, "*"))]
    .map((each) => functions.get(each))
    .find(Boolean);
  if (!found) throw new ValidationError(`There is no method ${show(path)}.`);
  return { message: (await call(found.fn, found.holder, path, request.verb, request.args)) ?? undefined };
}

/** The result of a controller's whitelisted method. */
export function runMethod(doc: Document, method: string, verb: Verb, args: Args): Promise<unknown> {
  return call(methodNamed(doc, method), doc, `${doc.doctype}.${method}`, verb, args);
}

async function runDocMethod({ runtime, verb, args }: Request): Promise<object> {
  const doctype = textArgument(args, "dt");
  const name = runtime.catalog.get(doctype).issingle ? doctype : textArgument(args, "dn");
  const doc = await loadPermitted(runtime, doctype, name, "read");
  const message = await runMethod(doc, textArgument(args, "method"), verb, objectArgument(args, "args", {}));
  return { message: message ?? undefined, docs: [await visible(doc, false)] };
}

/** Looks without running any getter. */
function methodNamed(holder: object | null, name: string): unknown {
  return (
    holder &&
    (Object.getOwnPropertyDescriptor(holder, name) ?? { value: methodNamed(Object.getPrototypeOf(holder), name) }).value
  );
}

async function call(fn: unknown, holder: unknown, title: string, verb: Verb, args: Args): Promise<unknown> {
  const options = whitelisting(fn);
  if (!options) throw new PermissionError(`${show(title)} is not whitelisted.`);
  if (!options.allow_guest && currentUser() === GUEST) throw new PermissionError(`${title} needs a token.`);
  if (!options.methods.includes(verb)) throw new PermissionError(`${title} takes only ${options.methods.join(", ")}.`);
  const kept = Object.fromEntries(Object.entries(args).filter(([key]) => !DROPPED.test(key)));
  return hideFields(await (fn as AppFunction).call(holder, kept));
}

/** Takes from the documents in a result the fields above the user's `permlevel`. */
async function hideFields(result: unknown, depth = 3): Promise<unknown> {
  if (result instanceof Document) return withinLevels(result, false);
  const isPlain = Array.isArray(result) || (isRecord(result) && result.constructor === Object);
  if (!isPlain || depth === 0) return result;
  const copy: Values = Array.isArray(result) ? [...result] : { ...result };
  for (const [key, value] of Object.entries(copy))
    if (typeof value === "object") copy[key] = await hideFields(value, depth - 1);
  return copy;
}
