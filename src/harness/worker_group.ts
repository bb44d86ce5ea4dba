/** Real worker threads that run roles, starting together behind a barrier. */
import { startWorker, type Thread } from "../runtime/worker.ts";
import { createBarrier } from "./barrier.ts";
import type { Reply, RoleRequest, Roles } from "./roles.ts";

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

/** One worker, which runs at most one role at a time. */
class GroupWorker {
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

  send(request: RoleRequest, transfer?: readonly object[]): Promise<unknown> {
    this.#worker.post(request, transfer);
    return this.nextReply(`worker ${request.index} (${request.role})`);
  }

  close(): void {
    this.#worker.terminate();
  }
}

/** Workers that are reused from one run to the next, and so keep their compiled code. */
export class WorkerGroup<R extends Roles> {
  readonly #workers: readonly GroupWorker[];

  private constructor(workers: readonly GroupWorker[]) {
    this.#workers = workers;
  }

  /** Starts `size` workers from `entry`, a module that calls `serveRoles`. */
  static async start<R extends Roles>(
    entry: URL,
    size: number,
  ): Promise<WorkerGroup<R>> {
    const workers = Array.from({ length: size }, () => new GroupWorker(entry));
    const group = new WorkerGroup<R>(workers);
    try {
      await Promise.all(
        workers.map((worker, index) =>
          worker.nextReply(`loading worker ${index}`)
        ),
      );
    } catch (error) {
      group.close();
      throw error;
    }
    return group;
  }

  get size(): number {
    return this.#workers.length;
  }

  /** Gives assignment `i` to worker `i`, and returns a promise for each. */
  launch(assignments: readonly Assignment<R>[]): Promise<unknown>[] {
    const count = assignments.length;
    if (count > this.size) {
      throw new RangeError(`${count} assignments for a group of ${this.size}`);
    }
    const busy = this.#workers.findIndex((worker) => worker.busy);
    if (busy >= 0 && busy < count) {
      throw new Error(`worker ${busy} has not finished its last role`);
    }
    const barrier = createBarrier();
    return assignments.map(({ role, input, transfer }, index) =>
      this.#workers[index].send(
        { role, input, index, count, barrier },
        transfer,
      )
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
    for (const worker of this.#workers) worker.close();
  }
}
