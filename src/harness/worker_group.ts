/** Real worker threads that play roles, starting together behind a barrier. */
import { startWorker, type Thread } from "../runtime/worker.ts";
import { createBarrier } from "./barrier.ts";
import type { Order, Reply, Roles } from "./roles.ts";

/** One role of `R` with its input. */
export type Assignment<R extends Roles> = {
  [K in keyof R & string]: {
    readonly role: K;
    readonly input: Parameters<R[K]>[0];
    /** What the input holds that moves rather than copies, such as ports. */
    readonly transfer?: readonly object[];
  };
}[keyof R & string];

/** What each of the assignments `A` returns. */
export type Outputs<R extends Roles, A extends readonly Assignment<R>[]> = {
  -readonly [I in keyof A]: Awaited<ReturnType<R[A[I]["role"]]>>;
};

/** One worker, which owes at most one reply at a time. */
class Hand {
  readonly #worker: Thread;
  #settle: ((reply: Reply) => void) | undefined;
  #crash: Reply | undefined;

  constructor(entry: URL) {
    this.#worker = startWorker(entry);
    this.#worker.onMessage((reply) => this.#settle?.(reply as Reply));
    this.#worker.onError((error) => {
      this.#crash = { error: error.message };
      this.#settle?.(this.#crash);
    });
  }

  get busy(): boolean {
    return this.#settle !== undefined;
  }

  nextReply(who: string): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#settle = (reply) => {
        this.#settle = undefined;
        if ("error" in reply) {
          reject(new Error(`${who} failed: ${reply.error}`));
        } else resolve(reply.output);
      };
      if (this.#crash !== undefined) this.#settle(this.#crash);
    });
  }

  send(order: Order, transfer?: readonly object[]): Promise<unknown> {
    this.#worker.post(order, transfer);
    return this.nextReply(`worker ${order.index} (${order.role})`);
  }

  close(): void {
    this.#worker.terminate();
  }
}

/** Workers that stay, warm, from one run to the next. */
export class Crew<R extends Roles> {
  readonly #hands: readonly Hand[];

  private constructor(hands: readonly Hand[]) {
    this.#hands = hands;
  }

  /** Starts `size` workers from `entry`, a module that calls `serveRoles`. */
  static async start<R extends Roles>(
    entry: URL,
    size: number,
  ): Promise<Crew<R>> {
    const hands = Array.from({ length: size }, () => new Hand(entry));
    const crew = new Crew<R>(hands);
    try {
      await Promise.all(
        hands.map((hand, index) => hand.nextReply(`loading worker ${index}`)),
      );
    } catch (error) {
      crew.close();
      throw error;
    }
    return crew;
  }

  get size(): number {
    return this.#hands.length;
  }

  /** Gives assignment `i` to worker `i`, and returns a promise for each. */
  launch(assignments: readonly Assignment<R>[]): Promise<unknown>[] {
    const count = assignments.length;
    if (count > this.size) {
      throw new RangeError(`${count} assignments for a crew of ${this.size}`);
    }
    const busy = this.#hands.findIndex((hand) => hand.busy);
    if (busy >= 0 && busy < count) {
      throw new Error(`worker ${busy} has not finished its last role`);
    }
    const barrier = createBarrier();
    return assignments.map(({ role, input, transfer }, index) =>
      this.#hands[index].send({ role, input, index, count, barrier }, transfer)
    );
  }

  /** Resolves to every role's output, or rejects as soon as one throws. */
  run<const A extends readonly Assignment<R>[]>(
    assignments: A,
  ): Promise<Outputs<R, A>> {
    return Promise.all(this.launch(assignments)) as Promise<Outputs<R, A>>;
  }

  /** Ends the idle workers. Only the end of the process is sure to end a busy one. */
  close(): void {
    for (const hand of this.#hands) hand.close();
  }
}
