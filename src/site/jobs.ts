import { setImmediate as nextTurn } from "node:timers/promises";
import { currentUser, within } from "../context.js";
import type { Values } from "../document/types.js";
import { ValidationError } from "../errors.js";
import { isRecord, messageOf, show } from "../utils/text.js";
import { resolveFunction } from "../app/modules.js";
import { parts } from "./parts.js";
import type { Runtime } from "./runtime.js";

/** A call of one of the app's functions, as it waits in a queue. */
export interface Job {
  readonly path: string;
  readonly args: Values;
  readonly user: string;
}

/** A place outside this process where jobs wait for a worker. */
export interface JobQueue {
  /** Throws if the queue cannot be used at all. */
  load(): Promise<unknown>;
  add(job: Job): Promise<void>;
  /** Starts to take jobs. The result stops that, once the running jobs are done. */
  work(run: (job: Job) => Promise<void>, concurrency: number): Promise<() => Promise<void>>;
  close(): Promise<void>;
}

/** A site's jobs: run one at a time in this process, or handed to Redis. */
export class Jobs {
  redis?: JobQueue;
  private last: Promise<unknown> = Promise.resolve();

  constructor(private readonly runtime: Runtime) {
    for (const part of parts) this.redis ??= part.queueOf?.(runtime);
  }

  /** Queues a job for after the commit. What can be wrong with it is refused now, while the caller can hear of it. */
  enqueue(path: string, args: Values): Promise<void> {
    const { db, root } = this.runtime;
    // Copied at once: the caller may change the object before the savepoint gets its turn.
    const copy = toJson(args);
    return db.transaction(async () => {
      if (copy === undefined)
        throw new ValidationError(`The arguments of a job must be one object that JSON can hold, not ${show(args)}.`);
      await resolveFunction(root, path);
      await this.redis?.load();
      const job = { path, args: JSON.parse(copy), user: currentUser() };
      db.afterCommit(() => this.dispatch(job));
    });
  }

  /** Runs a job as its user, in a transaction of its own. A failure is logged and thrown. */
  run({ path, args, user }: Job): Promise<void> {
    const { runtime } = this;
    return within({ runtime, user, scope: undefined, tracer: undefined }, async () => {
      try {
        const fn = await resolveFunction(runtime.root, path);
        await runtime.db.transaction(() => fn(structuredClone(args)));
      } catch (error) {
        console.error(`frappino: the job ${path} failed.`, error);
        throw error;
      }
    });
  }

  private async dispatch(job: Job): Promise<void> {
    try {
      if (this.redis) return await this.redis.add(job);
    } catch (error) {
      console.error(`frappino: ${messageOf(error)} The job ${job.path} runs in this process instead.`);
    }
    const turn = this.last.then(() => nextTurn()).then(() => this.run(job));
    this.last = this.runtime.db.track(turn.catch(() => undefined));
  }
}

function toJson(args: unknown): string | undefined {
  try {
    return isRecord(args) ? JSON.stringify(args) : undefined;
  } catch {
    return undefined;
  }
}
