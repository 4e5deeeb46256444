import { createHash } from "node:crypto";
import type * as BullMQ from "bullmq";
import type * as IORedis from "ioredis";
import { ConfigurationError } from "../errors.js";
import { messageOf } from "../utils/text.js";
import type { Job, JobQueue } from "../site/jobs.js";
import type { Runtime } from "../site/runtime.js";

const TIMEOUT_MS = 3000;
const FAILURES_KEPT = 1000;

/** The queue that FRAPPINO_REDIS names. A database in memory has none, since no worker could see it. */
export function redisQueueOf({ db: { driver } }: Runtime): JobQueue | undefined {
  const url = process.env.FRAPPINO_REDIS;
  return url && !driver.ephemeral ? new RedisQueue(url, driver.identity) : undefined;
}

/** One site's BullMQ queue. The libraries are optional, and loaded on first use. */
class RedisQueue implements JobQueue {
  private readonly name: string;
  private producer?: Promise<{ queue: BullMQ.Queue<Job>; client: IORedis.Redis }>;

  constructor(
    private readonly url: string,
    database: string,
  ) {
    if (!/^rediss?:\/\//.test(url) || !URL.canParse(url)) {
      throw new ConfigurationError("FRAPPINO_REDIS must be a URL such as redis://127.0.0.1:6379.");
    }
    // Sites that share a Redis must not take each other's jobs.
    this.name = `frappino-${createHash("sha256").update(database).digest("hex").slice(0, 16)}`;
  }

  async load(): Promise<[typeof BullMQ, typeof IORedis]> {
    return Promise.all([import("bullmq"), import("ioredis")]).catch((cause: unknown) => {
      throw new ConfigurationError("FRAPPINO_REDIS needs two more packages: npm install bullmq ioredis", { cause });
    });
  }

  /** Fails within seconds if Redis is away, since the caller's commit is waiting. */
  async add(job: Job): Promise<void> {
    const open = async (): Promise<Awaited<NonNullable<typeof this.producer>>> => {
      const [{ Queue }] = await this.load();
      const client = await this.connect({ commandTimeout: TIMEOUT_MS, retryStrategy: () => null });
      return { client, queue: new Queue<Job>(this.name, { connection: client }).on("error", () => undefined) };
    };
    // A connection that the server has closed while idle is no outage.
    if ((await this.producer?.catch(() => undefined))?.client.status === "end") await this.close();
    try {
      const { queue } = await (this.producer ??= open());
      await queue.add(job.path, job, { removeOnComplete: true, removeOnFail: FAILURES_KEPT });
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  async work(run: (job: Job) => Promise<void>, concurrency: number): Promise<() => Promise<void>> {
    const [{ Worker }] = await this.load();
    const client = await this.connect({ maxRetriesPerRequest: null });
    const running = new Set<Promise<void>>();
    const worker = new Worker<Job>(
      this.name,
      ({ data }) => {
        const job = run(data).finally(() => running.delete(job));
        running.add(job);
        return job;
      },
      { connection: client, concurrency },
    );
    worker.on("error", (error) => console.error(`frappino: Redis: ${error.message}`));
    return async () => {
      // Without Redis, BullMQ would wait for ever to report its last jobs.
      await worker.close(client.status !== "ready");
      await Promise.allSettled(running);
      client.disconnect();
    };
  }

  async close(): Promise<void> {
    const { producer } = this;
    this.producer = undefined;
    const opened = await producer?.catch(() => undefined);
    await opened?.queue.close();
    opened?.client.disconnect();
  }

  private async connect(options: IORedis.RedisOptions): Promise<IORedis.Redis> {
    const [, { Redis }] = await this.load();
    const client = new Redis(this.url, { lazyConnect: true, connectTimeout: TIMEOUT_MS, ...options });
    let failure: unknown;
    client.on("error", (error) => (failure = error));
    try {
      await client.connect();
      return client;
    } catch (cause) {
      client.disconnect();
      throw new ConfigurationError(
        `Cannot connect to Redis at ${new URL(this.url).host}: ${messageOf(failure ?? cause)}.`,
      );
    }
  }
}
