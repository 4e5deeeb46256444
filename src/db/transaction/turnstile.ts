import { QueryTimeoutError } from "../../errors.js";

/** 24 days. Node would run a longer timer at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

interface Waiter {
  resolve(): void;
  reject?(error: Error): void;
}

/** Lets callers through one at a time, in order. Those who wait give up when one holder stays too long. */
export class Turnstile {
  busy = false;
  private waiters: Waiter[] = [];
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly seconds: number,
    private readonly subject: string,
  ) {}

  /** Returns nothing if the turn is free, so that the common case costs no promise. */
  enter(patient = false): Promise<void> | undefined {
    if (!this.busy) {
      this.busy = true;
      return undefined;
    }
    this.timer ??= setTimeout(() => this.expire(), Math.min(this.seconds * 1000, MAX_TIMER_MS));
    return new Promise((resolve, reject) => this.waiters.push({ resolve, reject: patient ? undefined : reject }));
  }

  leave(): void {
    const next = this.waiters.shift();
    this.busy = next !== undefined;
    if (this.waiters.length > 0) this.timer?.refresh();
    else this.stopTimer();
    next?.resolve();
  }

  private expire(): void {
    this.stopTimer();
    const error = new QueryTimeoutError(`Gave up after waiting ${this.seconds} s for ${this.subject}.`);
    for (const waiter of this.waiters) waiter.reject?.(error);
    this.waiters = this.waiters.filter((waiter) => !waiter.reject);
  }

  private stopTimer(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }
}
