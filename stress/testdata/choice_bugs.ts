/** Bugs for the scenarios of select, of overwriting and of 1×1 queues to find. */
import { AreaReader, Queue } from "../../mod.ts";
import { type PlantedBug, replace, replaceGetter } from "./planted_bug.ts";

const queue = Queue.prototype;

export const CHOICE_BUGS: readonly PlantedBug[] = [
  {
    scenario: "select-fan-in",
    description: "nobody wakes a select",
    failure: /^hang: .*\n(.*\n)*stuck in select/,
    waits: true,
    install() {
      let tableBytes: number | undefined;
      replace(Queue, "attach", (attach, handle) => {
        tableBytes = handle.selectBuffer!.byteLength;
        return attach(handle);
      });
      replace(
        Atomics,
        "notify",
        (notify, words, index, count) =>
          words.buffer.byteLength === tableBytes
            ? 0
            : notify(words, index, count),
      );
    },
  },
  {
    scenario: "overwrite-feed",
    description: "forcePush does not return what it has removed",
    failure: /lost: sent, but never popped/,
    install: () =>
      replace(queue, "forcePush", (forcePush, value) => void forcePush(value)),
  },
  {
    scenario: "overwrite-feed",
    description: "missed is one short",
    failure: /lost or doubled: (reader \d read or missed|resume counted)/,
    install: () =>
      replaceGetter(
        AreaReader.prototype,
        "missed",
        (missed) => Math.max(missed - 1, 0),
      ),
  },
  {
    scenario: "one-to-one",
    description: "a second thread may use a side",
    failure: /overlap: used a side of stage \d, which another thread has/,
    install: () =>
      replace(
        Queue,
        "create",
        (create, options) =>
          create({ ...options, ...{ producers: "many", consumers: "many" } }),
      ),
  },
  {
    scenario: "one-to-one",
    description: "a batch comes out backwards",
    failure: /lost or out of order: \d+ came in place of \d+/,
    install: () =>
      replace(queue, "popMany", (popMany, into) => {
        const count = popMany(into);
        if (into instanceof Int32Array) into.subarray(0, count).reverse();
        return count;
      }),
  },
  {
    scenario: "one-to-one",
    description: "a pause stops nobody",
    failure: /overlap: a (push|pop) landed during a pause/,
    cycles: 1000,
    install: () => replace(queue, "acquireAsGc", (_, fn) => fn()),
  },
];
