/** Turns scripts of queue calls into a case in which a victim is killed, and the queue must go on. */
import assert from "node:assert/strict";
import { Queue, type QueueHandle } from "../../../mod.ts";
import type { Case, Review } from "../../../src/explore/case.ts";
import { CLAIMED, FINISHED, POPS, PUSHES } from "../../../src/internal.ts";
import { afterExit, recoverAtOnce, VICTIM } from "./kills.ts";
import { queueCase, type QueueCaseOptions } from "./queue_case.ts";
import type { QueueScript } from "./queue_case.ts";
import { mapScripts } from "./scripts.ts";

/** The bits of a cursor without its flags. */
const POSITION = ~3;

export interface QueueKillOptions extends QueueCaseOptions {
  /** By default, the victim. */
  readonly killable?: readonly string[];
  /** For each thread that starts late, the one that must have gone. By default, the watcher and the victim. */
  readonly after?: Readonly<Record<string, string>>;
}

/**
 * A killed call overlaps all later ones, so the model would excuse any `try` call that fails. Only
 * the list of values goes through it, and the rest is checked against that list.
 */
function checkWhole(queue: Queue<"int32">, { record }: Review): void {
  const values: number[] = [];
  record("mark", undefined, () => {
    const isPaused = queue.tryMark((value) => void values.push(value));
    assert(isPaused, "a call or a pause was left unfinished");
    return [...values];
  });
  assert.equal(queue.size, values.length);
  // A hole behind a value keeps its room until that value is popped.
  checkHolds(queue, values);
  if (queue.closed) return assert(queue.done, "the queue never ends");
  const lap = Array.from({ length: queue.capacity }, (_, index) => -1 - index);
  for (const value of lap) assert(queue.tryPush(value), "a slot was lost");
  assert(!queue.tryPush(0), "the queue takes more than its capacity");
  checkHolds(queue, lap);
}

/** The calls of the check would repair what is left, but a thread that sleeps makes none. */
function checkRepaired({ buffer, byteOffset }: QueueHandle): void {
  const words = new Int32Array(buffer, byteOffset);
  for (const at of [PUSHES, POPS]) {
    // On a side with one thread, `claimed` may lag.
    const lead = (words[at + CLAIMED] & POSITION) -
        (words[at + FINISHED] & POSITION) | 0;
    assert(lead <= 0, "a claim was left unfinished");
  }
}

function checkHolds(queue: Queue<"int32">, values: readonly number[]): void {
  for (const value of [...values, undefined]) {
    assert.equal(queue.tryPop(), value);
  }
}

/** Unless `scripts` has a `watcher`, it gets one that only watches. */
export function queueKillCase(
  options: QueueKillOptions,
  scripts: Readonly<Record<string, QueueScript>>,
): Case<{ queue: QueueHandle<"int32"> }> {
  const {
    killable = [VICTIM],
    after = { watcher: VICTIM },
  } = options;
  const watcher: QueueScript = (_queue, thread) => recoverAtOnce(thread);
  const definition = queueCase(options, { watcher, ...scripts });
  const threads = mapScripts(
    definition.threads,
    (body, name) => name in after ? afterExit(after[name], body) : body,
  );
  return {
    ...definition,
    threads,
    killable,
    check({ queue }, review) {
      // A thread with no place puts off every repair until it has gone.
      if (options.places === undefined) checkRepaired(queue);
      checkWhole(Queue.attach(queue), review);
    },
  };
}
