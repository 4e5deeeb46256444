import { ConfigurationError } from "../../errors.js";
import type { AppFunction } from "../../hooks/registry.js";
import type { Meta } from "../../meta/meta.js";
import type { Runtime } from "../../site/runtime.js";
import type { Document } from "../document.js";
import type { Values } from "../types.js";

function methodOf(holder: object, meta: Meta, name: string, kind: string): AppFunction {
  const method: unknown = Reflect.get(holder, name);
  if (typeof method === "function") return method.bind(holder);
  throw new ConfigurationError(`${meta.name} is virtual, so its controller must have the ${kind} ${name}() for this.`);
}

/** Hands a write to the controller, which stores a virtual document where it likes. */
export async function writeVirtual(doc: Document, method: "db_insert" | "db_update"): Promise<void> {
  await methodOf(doc, doc.meta, method, "method")();
}

/** Asks the controller for a virtual DocType's list. */
export async function listVirtual(runtime: Runtime, meta: Meta, args: Values): Promise<Values[]> {
  return (await methodOf(
    runtime.hooks.classOf(meta),
    meta,
    "get_list",
    "static method",
  )({ ...args, doctype: meta.name })) as Values[];
}

export async function countVirtual(runtime: Runtime, meta: Meta, filters: unknown): Promise<number> {
  return Number(
    await methodOf(runtime.hooks.classOf(meta), meta, "get_count", "static method")({ doctype: meta.name, filters }),
  );
}
