/** Turns scripts of calls on a queue with a store into a case. Values must arrive whole, once and in order. */
import assert from "node:assert/strict";
import { Queue, type QueueHandle } from "../../../mod.ts";
import type { Case, Recorder, Thread } from "../../../src/explore/case.ts";
import { queueModel } from "../../../src/explore/models/queue.ts";
import { afterExit, recoverAtOnce, VICTIM } from "./kills.ts";
import { mapScripts, startBelow } from "./scripts.ts";
import { leavingSides, type Sides } from "./sides.ts";

export const UNIT_BYTES = 8;
const FILLER = 29;

/** A value is known by a number: its tens are its length in units, and it is each of its bytes. */
export function bytesOf(value: number): Uint8Array {
  return new Uint8Array(Math.floor(value / 10) * UNIT_BYTES).fill(value);
}

/** The number of `bytes`, which must be whole. */
export function numberOf(bytes: Uint8Array): number {
  assert.equal(`${bytes}`, `${bytesOf(bytes[0])}`, "a value is torn");
  return bytes[0];
}

/** A queue whose calls go into the history, unless they are refused: the model knows no store. */
export class RecordedStore {
  readonly queue: Queue<"bytes">;
  readonly #record: Recorder["record"];

  constructor(handle: QueueHandle<"bytes">, { record }: Recorder) {
    this.queue = Queue.attach(handle);
    this.#record = record;
  }

  push(value: number, options?: { timeoutMs: number }): void {
    this.#record("push", value, () => this.queue.push(bytesOf(value), options));
  }

  pushAsync(value: number, options?: { timeoutMs: number }): Promise<void> {
    return this.#record(
      "push",
      value,
      () => this.queue.pushAsync(bytesOf(value), options),
    );
  }

  /** There must be room for all. */
  pushAll(values: number[]): void {
    this.#record(
      "tryPushMany",
      values,
      () => this.queue.tryPushMany(values.map(bytesOf)),
    );
  }

  pop(): number {
    return this.#record("pop", undefined, () => numberOf(this.queue.pop()!));
  }
}

export interface StoreCaseOptions {
  readonly capacity: number;
  /** The size of the store. */
  readonly units: number;
  /** What is in the queue at the start. */
  readonly values?: readonly number[];
  /** Whether the counters and the offsets are about to wrap. */
  readonly wraps?: boolean;
  readonly sides?: Sides;
}

export type StoreScript = (queue: RecordedStore, thread: Thread) => unknown;

/** A script called `victim` may be killed, and gets a watcher. */
export function storeCase(
  { capacity, units, values = [], wraps, sides }: StoreCaseOptions,
  scripts: Readonly<Record<string, StoreScript>>,
): Case<QueueHandle<"bytes">> {
  const kills = VICTIM in scripts;
  const watcher: StoreScript = (_queue, thread) => recoverAtOnce(thread);
  const all = kills ? { watcher, ...scripts } : scripts;
  return {
    setup() {
      const { handle } = Queue.create({
        capacity,
        type: "bytes",
        maxBytes: units * UNIT_BYTES,
        maxThreads: Object.keys(all).length + 1,
        ...sides,
        ...startBelow(wraps ? 2 ** 32 : undefined),
      });
      // An attachment of its own, so that `setup` keeps no side.
      const queue = Queue.attach(handle);
      for (let i = 1; wraps && i < 2 * capacity; i++) {
        queue.push(bytesOf(i === 1 ? 10 * (units - 1) : 0));
        queue.pop();
      }
      queue.pushMany(values.map(bytesOf));
      queue[Symbol.dispose]();
      return handle;
    },
    threads: mapScripts(all, (script, name) => {
      const body = (handle: QueueHandle<"bytes">, thread: Thread) =>
        leavingSides(sides, script)(
          thread.uninterrupted(() => new RecordedStore(handle, thread)),
          thread,
        );
      return name === "watcher" ? afterExit(VICTIM, body) : body;
    }),
    killable: kills ? [VICTIM] : undefined,
    check(handle, { record }) {
      const queue = Queue.attach(handle);
      const left: number[] = [];
      record("mark", undefined, () => {
        assert(queue.tryMark((bytes) => void left.push(numberOf(bytes))));
        return [...left];
      });
      // Filling all the room after each pop shows units that were freed too early.
      while (left.length > 0) {
        const value = left.shift()!;
        assert.equal(numberOf(queue.tryPop()!), value);
        if (value === FILLER) continue;
        while (queue.tryPush(bytesOf(FILLER))) left.push(FILLER);
      }
      assert.equal(queue.tryPop(), undefined);
      // An empty ring takes any first value, so it is the later ones that show a leak.
      const lap = Array.from(
        { length: capacity },
        (_, i) => i === 1 ? 10 * units : 0,
      );
      assert.equal(
        queue.tryPushMany(lap.map(bytesOf)),
        capacity,
        "room was lost",
      );
    },
    model: queueModel({ capacity, values, lenient: true }),
  };
}
