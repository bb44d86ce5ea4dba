/** Bugs for the scenarios of the queue and the Area to find. */
import { AreaReader, AreaWriter, Queue } from "../../mod.ts";
import { START_AT } from "../../src/internal.ts";
import { sleep } from "../support/counter.ts";
import { type PlantedBug, replace } from "./planted_bug.ts";

const queue = Queue.prototype;
const writer = AreaWriter.prototype;
const reader = AreaReader.prototype;
const AFFECTED_VALUE = 13;

/** Gives every end other hooks than it asked for. */
function replaceHooks(change: (hooks: Required<Hooks>) => Hooks): void {
  for (const end of [AreaReader, AreaWriter] as const) {
    replace(
      end as typeof AreaReader,
      "attach",
      (attach, handle, hooks) =>
        attach(handle, change(hooks as Required<Hooks>)),
    );
  }
}

type Hooks = NonNullable<Parameters<typeof AreaReader.attach>[1]>;

export const RING_BUGS: readonly PlantedBug[] = [
  {
    scenario: "queue-sequence",
    description: "a pop loses a value",
    failure: /lost: sent, but never popped: 13\b/,
    waits: true,
    install: () =>
      replace(queue, "pop", (pop) => {
        const value = pop();
        return value === AFFECTED_VALUE ? pop() : value;
      }),
  },
  {
    scenario: "queue-sequence",
    description: "a value is pushed twice",
    failure: /doubled: 13 was popped twice/,
    install: () =>
      replace(queue, "push", (push, value) => {
        if (value === AFFECTED_VALUE) push(value);
        push(value);
      }),
  },
  {
    scenario: "queue-sequence",
    description: "a pause stops nobody",
    failure: /overlap: \d+ more popped during a pause/,
    install: () => replace(queue, "acquireAsGc", (_, fn) => fn()),
  },
  {
    scenario: "queue-sequence",
    description: "mark skips the newest value",
    failure: /mark ended at \d+, not \d+/,
    install: () =>
      replace(queue, "mark", function (mark, visit) {
        let seen = 0;
        mark((value) =>
          void ((++seen < this.size || seen === 1) && visit(value))
        );
      }),
  },
  {
    scenario: "queue-sequence",
    description: "a push never returns",
    failure: /^hang: .*\n(.*\n)*stuck in pop: consumer 0, consumer 1/,
    waits: true,
    install: () => replace(queue, "push", () => sleep(Infinity)),
  },
  {
    scenario: "queue-mpmc",
    description: "a batch loses its first value",
    cycles: 30,
    failure: /lost: sent, but never popped: \d+ \(no\. \d+ of sender \d\)/,
    install: () =>
      replace(
        queue,
        "pushMany",
        (pushMany, values) => pushMany(Array.from(values).slice(1)),
      ),
  },
  {
    scenario: "queue-mpmc",
    description: "a batch goes in backwards",
    failure: /out of order: .* came after/,
    install: () =>
      replace(
        queue,
        "pushMany",
        (pushMany, values) => pushMany(Array.from(values).reverse()),
      ),
  },
  {
    scenario: "queue-mpmc",
    description: "mark visits after its pause has ended",
    failure: /overlap: |mark saw \d+, which was already popped/,
    install: () =>
      replace(queue, "mark", (mark, visit) => {
        const seen: number[] = [];
        mark((value) => void seen.push(value as number));
        for (const value of seen) visit(value);
      }),
  },
  {
    scenario: "area-broadcast",
    description: "one reader misses a message",
    failure: /lost or out of order|dropped early/,
    install: () => replace(reader, "read", (read) => (read(), read())),
  },
  {
    scenario: "area-broadcast",
    description: "a message is dropped twice",
    failure: /doubled: .* was dropped twice/,
    install: () =>
      replaceHooks(({ onDrop }) => ({
        onDrop(value) {
          onDrop(value);
          onDrop(value);
        },
      })),
  },
  {
    scenario: "area-churn",
    description: "resume counts nothing as missed",
    failure: /lost: \d+ read and 0 missed, of \d+ written/,
    threads: 4,
    install: () => replace(reader, "resume", (resume) => resume() * 0),
  },
  {
    scenario: "area-churn",
    description: "the first writer to close tears down",
    failure: /overlap: destroyed under \d+ live ends/,
    install: () =>
      replace(AreaWriter, "attach", (attach, handle, hooks) => {
        const end = attach(handle, hooks);
        replace(end, "close", (close) => (hooks!.onDestroy!(), close()));
        return end;
      }),
  },
  {
    scenario: "mixed-payloads",
    description: "a string loses its first character",
    failure: /garbled: .* is no string value that was sent/s,
    install: () =>
      replace(
        writer,
        "write",
        (write, value) =>
          write(
            typeof value === "string" ? [...value].slice(1).join("") : value,
          ),
      ),
  },
  {
    scenario: "message-sizes",
    description: "a large value loses its last byte",
    failure: /garbled: 10003 bytes/,
    install: () =>
      replace(queue, "push", (push, value) => {
        const isLarge = value instanceof Uint8Array && value.length > 10_000;
        push(isLarge ? value.subarray(0, -1) : value);
      }),
  },
  {
    scenario: "mixed-payloads",
    description: "a call that gave up has pushed all the same",
    failure: /doubled: .* was popped twice/,
    install: () =>
      replace(
        queue,
        "pushAsync",
        (pushAsync, value, options) =>
          pushAsync(value, options).catch(async (error) => {
            await pushAsync(value);
            throw error;
          }),
      ),
  },
  {
    scenario: "counter-wrap",
    description: "counters start at 0",
    failure: /no counter of a queue of int32 crossed 2\^31/,
    install: () =>
      replace(
        Queue,
        "create",
        (create, options) =>
          create({ ...options, ...{ [START_AT]: undefined } }),
      ),
  },
  {
    scenario: "fault-stall",
    description: "a try call waits",
    failure: /^hang: .*\n(.*\n)*stuck .* call on the queue/,
    waits: true,
    install: () =>
      replace(queue, "tryMark", function (_, visit) {
        this.mark(visit);
      }),
  },
];
