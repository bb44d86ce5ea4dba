/** Bugs for the scenarios of the queue and the Area to find. */
import { AreaReader, AreaWriter, Queue } from "../../mod.ts";
import { START_AT } from "../../src/internal.ts";
import { nap } from "../support/counter.ts";
import { type Plant, replace } from "./planted_bug.ts";

const queue = Queue.prototype;
const writer = AreaWriter.prototype;
const reader = AreaReader.prototype;
const UNLUCKY = 13;

/** Gives every end other hooks than it asked for. */
function rehook(change: (hooks: Required<Hooks>) => Hooks): void {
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

export const RING_PLANTS: readonly Plant[] = [
  {
    scenario: "queue-sequence",
    bug: "a pop loses a value",
    failure: /lost: sent, but never popped: 13\b/,
    waits: true,
    install: () =>
      replace(queue, "pop", (pop) => {
        const value = pop();
        return value === UNLUCKY ? pop() : value;
      }),
  },
  {
    scenario: "queue-sequence",
    bug: "a value is pushed twice",
    failure: /doubled: 13 was popped twice/,
    install: () =>
      replace(queue, "push", (push, value) => {
        if (value === UNLUCKY) push(value);
        push(value);
      }),
  },
  {
    scenario: "queue-sequence",
    bug: "a pause stops nobody",
    failure: /overlap: \d+ more popped during a pause/,
    install: () => replace(queue, "acquireAsGc", (_, fn) => fn()),
  },
  {
    scenario: "queue-sequence",
    bug: "mark skips the newest value",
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
    bug: "a push never returns",
    failure: /^hang: .*\n(.*\n)*stuck in pop: consumer 0, consumer 1/,
    waits: true,
    install: () => replace(queue, "push", () => nap(Infinity)),
  },
  {
    scenario: "queue-mpmc",
    bug: "a batch loses its first value",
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
    bug: "a batch goes in backwards",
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
    bug: "mark visits after its pause has ended",
    failure: /overlap: |mark saw \d+, long popped/,
    install: () =>
      replace(queue, "mark", (mark, visit) => {
        const seen: number[] = [];
        mark((value) => void seen.push(value as number));
        for (const value of seen) visit(value);
      }),
  },
  {
    scenario: "area-broadcast",
    bug: "one reader misses a message",
    failure: /lost or out of order|dropped early/,
    install: () => replace(reader, "read", (read) => (read(), read())),
  },
  {
    scenario: "area-broadcast",
    bug: "a message is dropped twice",
    failure: /doubled: .* was dropped twice/,
    install: () =>
      rehook(({ onDrop }) => ({
        onDrop(value) {
          onDrop(value);
          onDrop(value);
        },
      })),
  },
  {
    scenario: "area-churn",
    bug: "resume counts nothing as missed",
    failure: /lost: \d+ read and 0 missed, of \d+ written/,
    threads: 4,
    install: () => replace(reader, "resume", (resume) => resume() * 0),
  },
  {
    scenario: "area-churn",
    bug: "the first writer to close tears down",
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
    bug: "a string loses its first character",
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
    scenario: "mixed-payloads",
    bug: "a call that gave up has pushed all the same",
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
    bug: "counters start at 0",
    failure: /no counter crossed 2\^31/,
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
    bug: "a try call waits",
    failure: /^hang: .*\n(.*\n)*stuck .* call on the queue/,
    waits: true,
    install: () =>
      replace(queue, "tryMark", function (_, visit) {
        this.mark(visit);
      }),
  },
];
