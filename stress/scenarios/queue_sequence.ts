/** One producer pushes 1, 2, 3… to a crowd of consumers, and keeps pausing the queue. */
import { Queue, type QueueHandle } from "../../mod.ts";
import {
  checkComplete,
  createTally,
  record,
  type Tally,
} from "../oracles/exactly_once.ts";
import { mustHold } from "../oracles/violation.ts";
import { type Actor, group, type Scenario } from "../runner/scenario.ts";
import {
  bump,
  type Counter,
  countOf,
  createCounter,
  nap,
  reach,
} from "../support/counter.ts";

const CAPACITY = 16;
const PUSHES_PER_CYCLE = 100;
/** In a trace, consumers keep each value for long enough to be seen with it. */
const TRACE_HOLD_MS = 20;
const TRACE_TAIL_LINES = 6;

interface Props {
  readonly handle: QueueHandle<"int32">;
  readonly tally: Tally;
  readonly popped: Counter;
}

function consumer({ handle, tally, popped }: Props, self: Actor): void {
  self.doing("in pop");
  let previous = 0;
  for (const value of Queue.attach(handle)) {
    if (self.trace.active) {
      nap(TRACE_HOLD_MS + self.index);
      self.trace.note(`popped ${value}`);
    }
    record(tally, value);
    mustHold(
      value > previous,
      () => `out of order: ${value} after ${previous}`,
    );
    previous = value;
    bump(popped);
    self.count("values");
  }
}

/** Within a pause: consumers finish with the first `gone` values, and get no more. */
function checkStill(gone: number, { tally, popped }: Props, self: Actor): void {
  for (let busy; (busy = gone - countOf(popped)) > 0;) {
    self.trace.note(`waiting for ${busy} to finish`);
    const next = self.trace.active ? gone - busy + 1 : gone;
    if (!reach(popped, next, self.patienceMs / 2)) checkComplete(tally, [gone]);
  }
  self.trace.note("0 running consumers");
  self.trace.note("===== GC START =====");
  self.dally();
  const moved = countOf(popped) - gone;
  mustHold(moved === 0, () => `overlap: ${moved} more popped during a pause`);
  self.trace.note("===== GC END =====");
  self.trace.endAfter(TRACE_TAIL_LINES);
}

function producer(props: Props, self: Actor): number {
  const queue = Queue.attach(props.handle);
  let last = 0;
  const pauseBlindly = () =>
    queue.acquireAsGc(() => checkStill(last - queue.size, props, self));
  const pauseAndMark = () => {
    let next: number | undefined;
    queue.mark((value) => {
      if (next === undefined) checkStill((next = value) - 1, props, self);
      mustHold(value === next++, () => `mark saw ${value}, not ${next! - 1}`);
      self.count("values marked");
    });
    if (next === undefined) return checkStill(last, props, self);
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
    else pauseBlindly();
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
  async play(stage) {
    const { handle } = Queue.create({ capacity: CAPACITY, type: "int32" });
    const tally = createTally(1, stage.cycles * PUSHES_PER_CYCLE, "popped");
    const props = { handle, tally, popped: createCounter() };
    const [sent] = await stage.run(
      group(1, producer, props),
      group(stage.threads, consumer, props),
    );
    checkComplete(tally, sent);
  },
};
