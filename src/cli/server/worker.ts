import { Option } from "commander";
import { ConfigurationError } from "../../errors.js";
import { type QueueName, QUEUES } from "../../site/jobs-options.js";
import { command, type SiteFlags, untilSignal, wholeNumber, withSite } from "../command.js";
import { outliveStrayErrors } from "./stray.js";

export const workerCommand = command(
  "worker",
  "run the jobs that wait in Redis (FRAPPINO_REDIS)",
  "worker --concurrency 4",
)
  .option("--concurrency <jobs>", "how many of each queue run at once", wholeNumber(1, 1000), 1)
  .addOption(new Option("--queue <names...>", "the queues to serve (default: all)").choices(QUEUES))
  .action((flags: SiteFlags & { concurrency: number; queue?: QueueName[] }) =>
    withSite(flags, async ({ runtime: { jobs } }) => {
      if (!jobs.redis) {
        throw new ConfigurationError(
          "A worker needs FRAPPINO_REDIS, and a database that is not in memory. Without them, jobs run in the process that queues them.",
        );
      }
      outliveStrayErrors();
      const stop = await jobs.redis.work(jobs, flags.concurrency, [...new Set(flags.queue ?? QUEUES)]);
      await untilSignal("Waiting for jobs.");
      await stop();
    }),
  );
