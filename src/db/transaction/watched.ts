/** An operation's failure, if it had one, and whether anyone heard of it. */
export interface Watch {
  handled: boolean;
  error?: unknown;
}

type Handler<In, Out> = ((value: In) => Out | PromiseLike<Out>) | null;

/** A promise that records whether anyone is there to hear of its failure, by `await` or `catch`. */
export class Watched<T> extends Promise<T> {
  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  constructor(
    source: Promise<T>,
    private readonly watch: Watch,
  ) {
    super((resolve, reject) => source.then(resolve, reject));
    // The transaction reports an unheard failure; Node must not end the process over it too.
    super.then(undefined, () => undefined);
  }

  override then<Good = T, Bad = never>(onGood?: Handler<T, Good>, onBad?: Handler<unknown, Bad>): Promise<Good | Bad> {
    if (onBad) {
      this.watch.handled = true;
      return super.then(onGood, onBad);
    }
    const chained = super.then(onGood).catch((error: unknown) => {
      // Only the operation's own failure is the transaction's to report.
      if (!this.watch.handled && error !== this.watch.error) console.error(error);
      throw error;
    });
    return new Watched(chained, this.watch);
  }

  override finally(onEnd?: (() => void) | null): Promise<T> {
    return new Watched(super.then().finally(onEnd), this.watch);
  }
}
