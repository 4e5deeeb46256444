import { ValidationError } from "../errors.js";
import { currentRuntime } from "../site/current.js";
import type { Runtime } from "../site/runtime.js";
import { keywords, refusePromise, type Switch } from "../utils/options.js";
import { isBlank, show } from "../utils/text.js";

/** Whom an event is meant for. The app's handler gets these as they were given. */
export interface RealtimeOptions {
  room?: string | null;
  user?: string | null;
  doctype?: string | null;
  docname?: string | number | null;
  task_id?: string | null;
  /** Every event waits for the commit. */
  after_commit?: Switch;
}

type Progress = Pick<RealtimeOptions, "doctype" | "docname" | "task_id"> & { title?: string; description?: string };

const warned = new WeakSet<Runtime>();

/**
 * Hands an event to the `publish_realtime` handlers of the app's hooks, after the commit.
 * @example frappe.publish_realtime("order_paid", { name: this.name }, { user: this.owner });
 */
export function publish_realtime(event: string, message?: unknown, options?: RealtimeOptions): void;
export function publish_realtime(options: RealtimeOptions & { event: string; message?: unknown }): void;
export function publish_realtime(...args: unknown[]): void {
  const names = ["event", "message", "room", "user", "doctype", "docname", "task_id", "after_commit"] as const;
  // In the second place an object is always the message: it often has keys such as `user` or `doctype`.
  const given = args.length === 2 ? [...args, {}] : args;
  const { event, message, ...options } = keywords<RealtimeOptions & { event: string; message?: unknown }>(
    "publish_realtime",
    given,
    names,
  );
  if (typeof event !== "string" || isBlank(event))
    throw new ValidationError(`publish_realtime needs the name of an event, not ${show(event)}.`);
  refusePromise("publish_realtime", message);
  const runtime = currentRuntime();
  if (runtime.hooks.functionsOf("publish_realtime").length === 0 && !warned.has(runtime)) {
    warned.add(runtime);
    console.error(
      `frappino: nobody hears the event ${show(event)}. Name a handler under publish_realtime in hooks.ts.`,
    );
  }
  publish(runtime, event, message, options);
}

/** Publishes the event "progress". */
export function publish_progress(percent: number, options?: Progress): void;
export function publish_progress(percent: number, title: string, options?: Progress): void;
export function publish_progress(percent: number, ...args: unknown[]): void {
  const names = ["title", "doctype", "docname", "description", "task_id"] as const;
  const { title, description, ...options } = keywords<Progress>("publish_progress", args, names);
  publish_realtime("progress", { percent, title, description }, options);
}

export function publish({ db, hooks }: Runtime, event: string, message: unknown, options: RealtimeOptions): void {
  for (const { value: handler } of hooks.functionsOf("publish_realtime")) {
    // As JSON, like Frappe's: the handler sees the values of this moment, and no password of a document.
    const copy: unknown = JSON.parse(JSON.stringify(message ?? {}));
    db.afterCommit(function publish_realtime() {
      return handler(event, copy, { ...options });
    });
  }
}
