/** One producer pushes 1, 2, 3… to many consumers, and keeps pausing the queue. */
import { Queue, type QueueHandle } from "../../mod.ts";
import {
  checkComplete,
  createDeliveryTable,
  type DeliveryTable,
  record,
} from "../oracles/exactly_once.ts";
import { mustHold } from "../oracles/violation.ts";
import {
  group,
  type Scenario,
  type WorkerContext,
} from "../runner/scenario.ts";
import {
  type Counter,
  countOf,
  createCounter,
  increment,
  sleep,
  waitForCount,
} from "../support/counter.ts";

const CAPACITY = 16;
const PUSHES_PER_CYCLE = 100;
/** In a trace, consumers keep each value for long enough to be seen with it. */
const TRACE_HOLD_MS = 20;
const TRACE_TAIL_LINES = 6;

interface Props {
  readonly handle: QueueHandle<"int32">;
  readonly deliveries: DeliveryTable;
  readonly popped: Counter;
}

function consumer(
  { handle, deliveries, popped }: Props,
  self: WorkerContext,
): void {
  self.doing("in pop");
  let previous = 0;
  for (const value of Queue.attach(handle)) {
    if (self.trace.active) {
      sleep(TRACE_HOLD_MS + self.index);
      self.trace.note(`popped ${value}`);
    }
    record(deliveries, value);
    mustHold(
      value > previous,
      () => `out of order: ${value} after ${previous}`,
    );
    previous = value;
    increment(popped);
    self.count("values");
  }
}

/** Checks, within a pause, that consumers finish with the first `gone` values and get no more. */
function checkPaused(
  gone: number,
  { deliveries, popped }: Props,
  self: WorkerContext,
): void {
  for (let busy; (busy = gone - countOf(popped)) > 0;) {
    self.trace.note(`waiting for ${busy} to finish`);
    const next = self.trace.active ? gone - busy + 1 : gone;
    if (!waitForCount(popped, next, self.hangTimeoutMs / 2)) {
      checkComplete(deliveries, [gone]);
    }
  }
  self.trace.note("0 running consumers");
  self.trace.note("===== GC START =====");
  self.jitter();
  const moved = countOf(popped) - gone;
  mustHold(moved === 0, () => `overlap: ${moved} more popped during a pause`);
  self.trace.note("===== GC END =====");
  self.trace.endAfter(TRACE_TAIL_LINES);
}

function producer(props: Props, self: WorkerContext): number {
  const queue = Queue.attach(props.handle);
  let last = 0;
  const pauseOnly = () =>
    queue.acquireAsGc(() => checkPaused(last - queue.size, props, self));
  const pauseAndMark = () => {
    let next: number | undefined;
    queue.mark((value) => {
      if (next === undefined) checkPaused((next = value) - 1, props, self);
      mustHold(value === next++, () => `mark saw ${value}, not ${next! - 1}`);
      self.count("values marked");
    });
    if (next === undefined) return checkPaused(last, props, self);
    mustHold(
      next === last + 1,
      () => `mark ended at ${next! - 1}, not ${last}`,
    );
  };

  for (let cycle = 0; cycle < self.cycles; cycle++) {
    self.doing("in push");
    for (let left = PUSHES_PER_CYCLE; left > 0; left--) {
      if (left === 2 * CAPACITY) self.trace.begin();
      queue.push(++last);
    }
    self.doing("pausing the queue");
    self.trace.note(`pushed 1…${last}, and pauses the queue`);
    if (cycle % 2 === 0) pauseAndMark();
    else pauseOnly();
    self.count("pauses");
    self.cycle();
  }
  queue.close();
  return last;
}

export const queueSequence: Scenario = {
  name: "queue-sequence",
  summary:
    "1, 2, 3… all arrive once, and nothing moves while the queue is paused",
  threads: 10,
  cycles: 2000,
  atLeast: { "values": 100_000, "values marked": 1 },
  traces: true,
  roles: { producer, consumer },
  async run(main) {
    const { handle } = Queue.create({ capacity: CAPACITY, type: "int32" });
    const deliveries = createDeliveryTable(
      1,
      main.cycles * PUSHES_PER_CYCLE,
      "popped",
    );
    const props = { handle, deliveries, popped: createCounter() };
    const [sent] = await main.runPhase(
      group(1, producer, props),
      group(main.threads, consumer, props),
    );
    checkComplete(deliveries, sent);
  },
};
