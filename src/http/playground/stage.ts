import type { Document } from "../../document/document.js";
import { trace, type TraceEvent } from "../../testing/trace.js";
import { compiledSource } from "../../testing/views/sources.js";
import { describeError, type Step, stepsOf } from "../../testing/views/steps.js";
import { toList } from "../../utils/lists.js";

/** A step of a trace, or a story's sentence with the code that it stands for. */
export type StoryStep = Omit<Step, "type"> & { readonly type: Step["type"] | "story" };

/** Records what a button does, for the page's timeline. */
export class Stage {
  readonly steps: StoryStep[] = [];
  private readonly events: TraceEvent[] = [];
  private result: unknown;

  /** Runs `fn` for real, and puts its hooks and statements on the timeline. */
  async show<T>(fn: () => Promise<T>): Promise<T> {
    const traced = await trace(fn);
    for (const event of traced.events) this.events.push(event);
    // The outcome shows an error in any case.
    for (const step of stepsOf(traced, { withSources: true })) if (step.type !== "failure") this.steps.push(step);
    if ("error" in traced) throw traced.error;
    return (this.result = traced.result) as T;
  }

  /** As `show`, under a sentence. */
  tell<T>(caption: string, fn: () => Promise<T>): Promise<T> {
    this.steps.push({ type: "story", transaction: null, depth: 0, caption, source: compiledSource(fn) });
    return this.show(fn);
  }

  /** Runs a play, which gives the sentence for its outcome, and returns the page's answer. */
  async perform(play: () => Promise<string>): Promise<object> {
    let outcome: string;
    let error: string | undefined;
    try {
      outcome = await play();
    } catch (cause) {
      error = describeError(cause ?? "Nothing");
      const isUndone = this.events.at(-1)?.type === "rollback";
      outcome = `${error} ${isUndone ? "Rolled back: it stored nothing, and used no number." : ""}`.trim();
    }
    const events = this.events.map((event) =>
      event.type === "hook" ? { ...event, error: describeError(event.error) } : event,
    );
    const names = error ? [] : toList(this.result as Document[]).flatMap((doc) => doc.name ?? []);
    return { events, steps: this.steps, names, outcome, error };
  }
}
