import { ConfigurationError } from "../../errors.js";
import { command, type SiteFlags, untilSignal, wholeNumber, withSite } from "../command.js";

export const workerCommand = command(
  "worker",
  "run the jobs that wait in Redis (FRAPPINO_REDIS)",
  "worker --concurrency 4",
)
  .option("--concurrency <jobs>", "how many run at once", wholeNumber(1, 1000), 1)
  .action((flags: SiteFlags & { concurrency: number }) =>
    withSite(flags, async ({ runtime: { jobs } }) => {
      if (!jobs.redis) {
        throw new ConfigurationError(
          "A worker needs FRAPPINO_REDIS, and a database that is not in memory. Without them, jobs run in the process that queues them.",
        );
      }
      const stop = await jobs.redis.work((job) => jobs.run(job), flags.concurrency);
      await untilSignal("Waiting for jobs.");
      await stop();
    }),
  );
