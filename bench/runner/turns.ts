/**
 * Lets jobs take turns, so that one runs at a time and a slow period of the machine hits them all.
 *
 * The order is mirrored after each pass: A B, B A, A B, B A. Over two passes every job then has the
 * same mean place, so a steady change of speed favours none.
 */

/** Its first turn begins when it is called. It ends a turn by awaiting `nextTurn`, or by settling. */
export type Job<T> = (nextTurn: () => Promise<void>) => Promise<T>;

/** Resolves to the jobs' results. If one rejects, the others still run to their ends. */
export async function takeTurns<T>(jobs: readonly Job<T>[]): Promise<T[]> {
  const runners = jobs.map((job) => new JobRunner(job));
  for (let waiting = runners; waiting.length > 0;) {
    for (const runner of waiting) await runner.runTurn();
    waiting = waiting.filter(({ hasEnded }) => !hasEnded).reverse();
  }
  return Promise.all(runners.map(({ result }) => result));
}

class JobRunner<T> {
  readonly result: Promise<T>;
  hasEnded = false;
  #resume: () => void;
  #endTurn = (): void => {};

  constructor(job: Job<T>) {
    const start = Promise.withResolvers<void>();
    this.#resume = start.resolve;
    this.result = start.promise.then(() => job(() => this.#nextTurn()));
    const end = () => {
      this.hasEnded = true;
      this.#endTurn();
    };
    this.result.then(end, end);
  }

  runTurn(): Promise<void> {
    return new Promise((resolve) => {
      // A job may end between its turns, as when its process is killed.
      if (this.hasEnded) return resolve();
      this.#endTurn = resolve;
      this.#resume();
    });
  }

  #nextTurn(): Promise<void> {
    return new Promise((resolve) => {
      this.#resume = resolve;
      this.#endTurn();
    });
  }
}
