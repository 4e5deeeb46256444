import { createHash, randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type * as BullMQ from "bullmq";
import type * as IORedis from "ioredis";
import { ConfigurationError } from "../errors.js";
import type { AppFunction } from "../hooks/registry.js";
import type { QueueName } from "../site/jobs-options.js";
import { type Job, type JobQueue, type Jobs, nameOf, NotBegun } from "../site/jobs.js";
import type { Runtime } from "../site/runtime.js";
import { printable } from "../utils/markup.js";
import { messageOf } from "../utils/text.js";

const TIMEOUT_MS = 3000;
/** How long Redis is left alone after it did not answer, so that the next jobs do not wait for it too. */
const REST_MS = 5000;
/** How long a job that Redis may or may not have is offered again. */
const DOUBT_MS = 30_000;
const RETRY_MS = 1000;
const FAILURES_KEPT = 1000;
const RUNS_REMEMBERED = 10_000;

/** The queue that FRAPPINO_REDIS names. A database in memory has none, since no worker could see it. */
export function redisQueueOf(runtime: Runtime): JobQueue | undefined {
  const url = process.env.FRAPPINO_REDIS;
  return url && !runtime.db.driver.ephemeral ? new RedisQueue(url, runtime) : undefined;
}

interface Producer {
  readonly client: IORedis.Redis;
  readonly ready: Promise<unknown>;
  readonly queues: Partial<Record<QueueName, BullMQ.Queue<Job>>>;
}

/** One site's BullMQ queues. The libraries are optional, and loaded on first use. */
class RedisQueue implements JobQueue {
  private readonly name: string;
  private readonly paths = new WeakMap<AppFunction, Promise<string | undefined>>();
  private producer?: Producer;
  private outage?: { readonly reason: string; readonly until: number };

  constructor(
    private readonly url: string,
    private readonly runtime: Runtime,
  ) {
    if (!/^rediss?:\/\//.test(url) || !URL.canParse(url)) {
      throw new ConfigurationError("FRAPPINO_REDIS must be a URL such as redis://127.0.0.1:6379.");
    }
    // Sites that share a Redis must not take each other's jobs.
    this.name = `frappino-${createHash("sha256").update(runtime.db.driver.identity).digest("hex").slice(0, 16)}`;
  }

  async load(): Promise<[typeof BullMQ, typeof IORedis]> {
    return Promise.all([import("bullmq"), import("ioredis")]).catch((cause: unknown) => {
      throw new ConfigurationError("FRAPPINO_REDIS needs two more packages: npm install bullmq ioredis", { cause });
    });
  }

  async pathOf(fn: AppFunction): Promise<string | undefined> {
    // A closure is a new function at each call, and looking for it is slow.
    if (!fn.name || fn.name.startsWith("bound ")) return undefined;
    const { findPath } = await import("./paths.js");
    const path = this.paths.get(fn) ?? findPath(this.runtime.root, fn).catch(() => undefined);
    this.paths.set(fn, path);
    return path;
  }

  /** Ends within seconds if Redis is away, since the caller's commit is waiting. */
  async add(job: Job, instead: (reason: string) => void): Promise<void> {
    if (this.outage && Date.now() < this.outage.until) return instead(this.outage.reason);
    const offer = { job, id: randomUUID(), isSent: false };
    const reason = await this.offer(offer);
    if (!reason) return;
    if (!offer.isSent) return instead(reason);
    // Redis may have it, and then it must not run here too. Under one id it is taken once, however often it is sent.
    const insist = async (until: number): Promise<void> => {
      while (Date.now() < until) if (!(await sleep(RETRY_MS).then(() => this.offer(offer)))) return;
      instead(`${reason} A worker may get the job too.`);
    };
    void this.runtime.db.track(insist(Date.now() + DOUBT_MS));
  }

  /** Returns why Redis has not confirmed the job, if it has not. */
  private async offer(offer: { job: Job; id: string; isSent: boolean }): Promise<string | undefined> {
    const [{ Queue }, { Redis }] = await this.load();
    const { queue: given, at_front, deduplicate, job_id } = offer.job.options ?? {};
    const name = given ?? "default";
    // A connection that the server has closed while idle is no outage.
    if (this.producer?.client.status === "end") void this.close();
    const producer = (this.producer ??= { queues: {}, ...this.connect(Redis, { retryStrategy: () => null }) });
    const { client, ready, queues } = producer;
    let isLate = false;
    const send = async (): Promise<void> => {
      await ready;
      const queue = (queues[name] ??= new Queue<Job>(this.nameOf(name), { connection: client }).on("error", () => {}));
      await queue.waitUntilReady();
      // A write that does nothing. What is sent to a Redis that hangs is carried out when it wakes.
      await client.del(`${this.name}:probe`);
      if (isLate) return;
      offer.isSent = true;
      await queue.add(nameOf(offer.job), offer.job, {
        ...{ jobId: offer.id, lifo: Boolean(at_front), deduplication: deduplicate ? { id: job_id ?? "" } : undefined },
        ...{ removeOnComplete: { age: (2 * DOUBT_MS) / 1000 }, removeOnFail: FAILURES_KEPT },
      });
    };
    try {
      await this.inTime(send());
      return (this.outage = undefined);
    } catch (error) {
      isLate = true;
      if (this.producer === producer) void this.close();
      this.outage = { reason: messageOf(error), until: Date.now() + REST_MS };
      return this.outage.reason;
    }
  }

  async work(jobs: Jobs, concurrency: number, queues: readonly QueueName[]): Promise<() => Promise<void>> {
    const [{ Worker, WaitingError }, { Redis }] = await this.load();
    const { client, ready } = this.connect(Redis, { maxRetriesPerRequest: null });
    await this.inTime(ready).catch((error: unknown) => (client.disconnect(), Promise.reject(error)));
    // BullMQ hands a job out again if its lock lapsed, as when it kept the processor busy or Redis was away.
    const runs = new Map<string, Promise<void>>();
    const take = async (taken: BullMQ.Job<Job>, token?: string): Promise<void> => {
      const key = `${taken.queueName}:${taken.id}:${taken.timestamp}:${taken.attemptsMade}`;
      const run = runs.get(key) ?? jobs.run(taken.data);
      runs.set(key, run);
      if (runs.size > RUNS_REMEMBERED) runs.delete(runs.keys().next().value ?? "");
      try {
        await run;
      } catch (error) {
        if (!(error instanceof NotBegun)) throw error;
        runs.delete(key);
        console.error(printable(`frappino: the job ${nameOf(taken.data)} waits for the database. ${error.message}`));
        await sleep(RETRY_MS);
        await taken.moveToWait(token);
        throw new WaitingError();
      }
    };
    const workers = queues.map((name) =>
      new Worker<Job>(this.nameOf(name), take, { connection: client, concurrency }).on("error", (error) =>
        console.error(`frappino: Redis: ${error.message}`),
      ),
    );
    return async () => {
      // Without Redis, BullMQ would wait for ever to report its last jobs.
      await Promise.all(workers.map((worker) => worker.close(client.status !== "ready")));
      await Promise.allSettled(runs.values());
      client.disconnect();
    };
  }

  /** Waits for no answer from Redis, which may hang. */
  async close(): Promise<void> {
    const { producer } = this;
    this.producer = undefined;
    producer?.client.disconnect();
    for (const queue of Object.values(producer?.queues ?? {})) queue.close().catch(() => undefined);
  }

  private nameOf(queue: QueueName): string {
    return queue === "default" ? this.name : `${this.name}-${queue}`;
  }

  private connect(Redis: typeof IORedis.Redis, options: IORedis.RedisOptions): Omit<Producer, "queues"> {
    const client = new Redis(this.url, { lazyConnect: true, disconnectTimeout: 0, ...options });
    let failure: unknown;
    client.on("error", (error) => (failure = error));
    const ready = client.connect().catch((cause: unknown) => Promise.reject(this.unreachable(failure ?? cause)));
    return { client, ready };
  }

  private inTime<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(this.unreachable(`no answer within ${TIMEOUT_MS / 1000} s`)), TIMEOUT_MS);
      work.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }

  private unreachable(cause: unknown): Error {
    return new ConfigurationError(`Cannot connect to Redis at ${new URL(this.url).host}: ${messageOf(cause)}.`);
  }
}
