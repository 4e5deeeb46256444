import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { format } from "node:util";
import { withLocals } from "../api/locals.js";
import { resolveFunction } from "../app/modules.js";
import { context, currentUser, within } from "../context.js";
import type { Scope } from "../db/transaction/scope.js";
import { Document } from "../document/document.js";
import { loadDoc } from "../document/reading/load.js";
import { buildDoc } from "../document/state/values.js";
import type { Values } from "../document/types.js";
import { DatabaseConnectionError, FrappeError, QueryTimeoutError, ValidationError } from "../errors.js";
import type { AppFunction } from "../hooks/registry.js";
import { printable } from "../utils/markup.js";
import { isRecord, messageOf, show } from "../utils/text.js";
import { checkJobOptions, type EnqueueOptions, JOB_OPTIONS, type QueueName } from "./jobs-options.js";
import { withTimeout } from "./jobs-timeout.js";
import { parts } from "./parts.js";
import type { Runtime } from "./runtime.js";

export type { EnqueueOptions };

/** How long the jobs of this process wait for a database that is away. Closing the site waits as long. */
const OUTAGE_MS = 60_000;
const RETRY_MS = 500;

/** A call as it waits in a queue. Jobs in Redis outlive a release, so only the first three keys are sure. */
export interface Job {
  /** A function's dotted path, or with `doc` a method's name. */
  readonly path: string;
  readonly args: Values;
  readonly user: string;
  readonly doc?: readonly [doctype: string, name: string | number];
  /** The arguments that were documents. */
  readonly documents?: readonly string[];
  readonly options?: EnqueueOptions;
  /** The function itself, which cannot leave this process. */
  readonly fn?: AppFunction;
}

/** A place outside this process where jobs wait for a worker. */
export interface JobQueue {
  /** Throws if the queue cannot be used at all. */
  load(): Promise<unknown>;
  /** The dotted path by which a worker finds a function, if there is one. */
  pathOf(fn: AppFunction): Promise<string | undefined>;
  /** Calls `instead` if no worker will get the job. */
  add(job: Job, instead: (reason: string) => void): Promise<void>;
  /** Starts to take jobs. The result stops that, once the running jobs are done. */
  work(jobs: Jobs, concurrency: number, queues: readonly QueueName[]): Promise<() => Promise<void>>;
  close(): Promise<void>;
}

/** The job did nothing, since it got no transaction. */
export class NotBegun extends FrappeError {}

/** A site's jobs: run in this process, one at a time in each queue, or handed to Redis. */
export class Jobs {
  redis?: JobQueue;
  /** Hears of each job that failed. */
  onFailure = (name: string, error: unknown): void =>
    console.error(printable(format("frappino: the job %s failed.", name, error)));
  /** Each queue's jobs in this process. The first is running. */
  private readonly lanes = new Map<QueueName, Job[]>();
  private readonly warned = new Set<string>();

  constructor(private readonly runtime: Runtime) {
    for (const part of parts) this.redis ??= part.queueOf?.(runtime);
  }

  /**
   * Queues a function, a dotted path or with `doc` a method, for after the commit.
   * What can be wrong with it is refused at once, while the caller can hear of it.
   */
  enqueue<Result = void>(
    method: string | AppFunction,
    args: Values,
    options?: EnqueueOptions,
    doc?: Job["doc"],
  ): Promise<Result> {
    const { db } = this.runtime;
    // Copied at once: the caller may change the object before the savepoint gets its turn.
    const copy = toJson(args);
    return db.transaction(async () => {
      if (copy === undefined)
        throw new ValidationError(`The arguments of a job must be one object that JSON can hold, not ${show(args)}.`);
      checkJobOptions(options ?? {});
      let job: Job = { path: method as string, args: JSON.parse(copy), user: currentUser(), options, doc };
      if (typeof method === "function") job = { ...job, ...functionJob(method, args) };
      const call = await this.callOf(job);
      const misplaced = options ? undefined : JOB_OPTIONS.find((key) => key in job.args);
      if (misplaced)
        this.warn(`the job ${nameOf(job)} gets "${misplaced}" as an argument. Options are the third of enqueue.`);
      if (options?.now || !(options?.is_async ?? true)) return call();

      await this.redis?.load();
      const path = job.fn && (await this.redis?.pathOf(job.fn));
      if (path) job = { ...job, path, fn: undefined };
      else if (job.fn && this.redis)
        this.warn(`the job ${nameOf(job)} runs in this process: a worker finds only what the app's files export.`);
      db.afterCommit(() => this.dispatch(job), false);
      return undefined;
    }) as Promise<Result>;
  }

  /** Runs a job as its user, in a transaction of its own. A failure is reported and thrown; NotBegun is only thrown. */
  run(job: Job): Promise<void> {
    const start = { runtime: this.runtime, user: job.user, scope: undefined, tracer: undefined };
    return within({ ...start, hook: `the job ${nameOf(job)}` }, () => withLocals(() => this.attempt(job)));
  }

  private async attempt(job: Job): Promise<void> {
    const { root, db } = this.runtime;
    let hasBegun = false;
    try {
      // Before the transaction, which must not wait for the compiler.
      if (!job.fn && !job.doc) await resolveFunction(root, job.path);
      await db.transaction(async () => {
        const call = await this.callOf(job);
        hasBegun = true;
        await (job.options?.timeout ? withTimeout(db.scope as Scope, job.options.timeout, call) : call());
      });
    } catch (error) {
      if (!hasBegun && (error instanceof DatabaseConnectionError || error instanceof QueryTimeoutError))
        throw new NotBegun(messageOf(error), { cause: error });
      this.onFailure(nameOf(job), error);
      throw error;
    }
  }

  private async callOf({ path, args, doc, documents = [], fn }: Job): Promise<() => unknown> {
    const { runtime } = this;
    const given = structuredClone(args);
    for (const key of documents) given[key] = buildDoc(runtime, runtime.catalog.get(given[key].doctype), given[key]);
    if (!doc) return (fn ?? (await resolveFunction(runtime.root, path))).bind(undefined, given);
    const loaded = await loadDoc(runtime, runtime.catalog.get(doc[0]), doc[1]);
    const method: unknown = Reflect.get(loaded, path);
    if (typeof method !== "function") throw new ValidationError(`${loaded.doctype} has no method ${show(path)}.`);
    return method.bind(loaded, given);
  }

  private async dispatch(job: Job): Promise<void> {
    context().tracer?.note({ type: "job", text: `${nameOf(job)} is queued` });
    if (!this.redis || job.fn) return this.runHere(job);
    await this.redis.add(job, (reason) => {
      console.error(printable(`frappino: ${reason} The job ${nameOf(job)} runs in this process instead.`));
      this.runHere(job);
    });
  }

  private runHere(job: Job): void {
    const { queue, at_front, deduplicate, job_id } = job.options ?? {};
    const lane = this.lanes.get(queue ?? "default") ?? [];
    this.lanes.set(queue ?? "default", lane);
    if (deduplicate && lane.some((other) => other.options?.job_id === job_id)) return;
    lane.splice(at_front ? 1 : lane.length, 0, job);
    if (lane.length === 1) void this.runtime.db.track(this.drain(lane));
  }

  private async drain(lane: Job[]): Promise<void> {
    let awaySince: number | undefined;
    for (let job = lane[0]; job; job = lane[0]) {
      await nextTurn();
      const error = await this.run(job).catch((failure: unknown) => failure);
      const isAway = error instanceof NotBegun && error.cause instanceof DatabaseConnectionError;
      awaySince = isAway ? (awaySince ?? Date.now()) : undefined;
      if (!(error instanceof NotBegun)) lane.shift();
      else if (Date.now() - (awaySince ?? Infinity) < OUTAGE_MS) await sleep(RETRY_MS);
      else this.onFailure(nameOf(lane.shift() as Job), error.cause);
    }
  }

  private warn(text: string): void {
    context().tracer?.note({ type: "warning", text });
    if (!this.warned.has(text)) console.error(printable(`frappino: ${text}`));
    this.warned.add(text);
  }
}

export function nameOf({ path, doc, options }: Job): string {
  return options?.job_name || (doc ? `${doc[0]}.${path}` : path);
}

function functionJob(fn: AppFunction, args: Values): Pick<Job, "path" | "fn" | "documents"> {
  // Python binds a method to its object; JavaScript would run it without one.
  if (/^(async\s+)?(?!(function|async)\b)[#\w$]+\s*\(.*\bthis\b/s.test(String(fn)))
    throw new ValidationError(`${fn.name} is a method, and would lose its "this". Use frappe.enqueue_doc, or bind it.`);
  const documents = Object.keys(args).filter((key) => args[key] instanceof Document);
  return { path: fn.name || "(anonymous)", fn, documents };
}

function toJson(args: unknown): string | undefined {
  try {
    return isRecord(args) ? JSON.stringify(args) : undefined;
  } catch {
    return undefined;
  }
}
