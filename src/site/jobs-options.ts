import { ValidationError } from "../errors.js";
import { checkOptions } from "../utils/options.js";
import { isBlank, show, suggest } from "../utils/text.js";

export const QUEUES = ["short", "default", "long"] as const;
export type QueueName = (typeof QUEUES)[number];

/** The longest wait that a timer can hold. */
const MAX_TIMEOUT = 2_147_483;

/** How and when a job runs. */
export interface EnqueueOptions {
  /** Run it at once, inside the caller's transaction, and give its result. */
  now?: boolean | 0 | 1;
  /** False is `now`. */
  is_async?: boolean | 0 | 1;
  /** A job waits only for those of its own queue. Default "default". */
  queue?: QueueName;
  /** Seconds after which a queued job is rolled back and fails. Default: none. */
  timeout?: number | null;
  /** Run it before the jobs that are waiting. */
  at_front?: boolean | 0 | 1;
  /** What logs and traces call it. Default: its path or its function's name. */
  job_name?: string | null;
  /** What `deduplicate` knows it by. */
  job_id?: string | null;
  /** Drop it if a job with this `job_id` is waiting or running in its queue. */
  deduplicate?: boolean | 0 | 1;
  /** Every job is queued after the commit. */
  enqueue_after_commit?: true | 1;
}

export const JOB_OPTIONS: readonly (keyof EnqueueOptions)[] = [
  ...(["now", "is_async", "queue", "timeout", "at_front"] as const),
  ...(["job_name", "job_id", "deduplicate", "enqueue_after_commit"] as const),
];

/** Refuses every option that would not be acted on. */
export function checkJobOptions(options: EnqueueOptions): void {
  checkOptions("enqueue", options, JOB_OPTIONS);
  const { queue, timeout, job_name, job_id, deduplicate, enqueue_after_commit } = options;
  const refuse = (reason: string): never => {
    throw new ValidationError(`enqueue: ${reason}`);
  };
  if (!QUEUES.includes(queue ?? "default"))
    refuse(`the queue must be short, default or long, not ${show(queue)}.${suggest(queue, QUEUES)}`);
  if (!isBlank(timeout) && !(typeof timeout === "number" && timeout > 0 && timeout <= MAX_TIMEOUT))
    refuse(`the timeout must be a number of seconds above 0 and up to ${MAX_TIMEOUT}, not ${show(timeout)}.`);
  for (const text of [job_name, job_id])
    if (typeof (text ?? "") !== "string") refuse(`job_name and job_id must be text, not ${show(text)}.`);
  if (deduplicate && isBlank(job_id)) refuse("deduplicate needs a job_id.");
  if (!(enqueue_after_commit ?? true))
    refuse("a job is always queued after the commit, so enqueue_after_commit cannot be false. Leave it out.");
}
