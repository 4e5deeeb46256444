import { context, type Observer, within } from "../context.js";
import type { Document } from "../document/document.js";
import type { Values } from "../document/types.js";
import { isRecord } from "../utils/text.js";
import { Lifecycle } from "./lifecycle.js";
import type { AppFunction, Listener, Registry } from "./registry.js";

/** Hears of hooks as well as of statements. */
export interface HookObserver extends Observer {
  /** Called at a hook's start. The result is called at its end. */
  hook(doc: Document, event: string, by?: Listener | "controller", isFurther?: boolean): (error?: unknown) => void;
}

/**
 * Fires each event in turn: the controller's method, then the DocType's handlers, then those of "*".
 * Returns the last value that any of them gave; plain objects are merged, as in Frappe.
 * Most events have no code, and then there is no promise to wait for.
 */
export function dispatch(
  registry: Registry,
  doc: Document,
  events: readonly string[],
  args: readonly unknown[] = [],
): Promise<unknown> | undefined {
  const isHandled = (event: string): boolean =>
    methodOf(doc, event) !== undefined || registry.listenersOf(doc.doctype, event).length > 0;
  return context().tracer || events.some(isHandled) ? runHandlers(registry, doc, events, args) : undefined;
}

function methodOf(doc: Document, event: string): AppFunction | undefined {
  const method: unknown = (doc as Values)[event];
  return typeof method === "function" && method !== (Lifecycle.prototype as Values)[event]
    ? (method as AppFunction)
    : undefined;
}

async function runHandlers(
  registry: Registry,
  doc: Document,
  events: readonly string[],
  args: readonly unknown[],
): Promise<unknown> {
  const tracer = context().tracer as HookObserver | undefined;
  let result: unknown;
  for (const event of events) {
    const method = methodOf(doc, event);
    const listeners = registry.listenersOf(doc.doctype, event);
    if (!method && listeners.length === 0) tracer?.hook(doc, event)();
    for (let n = method ? -1 : 0; n < listeners.length; n++) {
      const listener: Listener | undefined = n < 0 ? undefined : listeners[n];
      // A controller's method that doc_events also names has just run; twice would take two numbers.
      if (listener?.isMethod && listener.value === method) continue;
      const done = tracer?.hook(doc, event, listener ?? "controller", n > (method ? -1 : 0));
      try {
        // The hook's name follows what it starts, and so reaches the log of a rejection that nobody awaited.
        let value = within({ hook: `${doc.doctype}.${event}` }, () =>
          !listener || listener.isMethod
            ? (listener?.value ?? (method as AppFunction)).call(doc, ...args)
            : listener.value(doc, event, ...args),
        );
        if (isThenable(value)) value = await value;
        result = isPlain(result) && isPlain(value) ? { ...result, ...value } : (value ?? result);
      } catch (error) {
        done?.(error);
        throw error;
      }
      done?.();
    }
  }
  return result;
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}

function isPlain(value: unknown): value is object {
  return isRecord(value) && value.constructor === Object;
}
