/** Many push and many pop, two more keep marking, and the queue is closed under them. */
import { Queue, type QueueHandle } from "../../mod.ts";
import { outsidePause, whilePaused } from "../oracles/pause_counter.ts";
import { SenderOrder } from "../oracles/sender_order.ts";
import {
  checkComplete,
  createTally,
  isRecorded,
  record,
  type Tally,
} from "../oracles/exactly_once.ts";
import { mustHold } from "../oracles/violation.ts";
import {
  type Actor,
  group,
  type Scenario,
  shareOf,
} from "../runner/scenario.ts";
import {
  bump,
  type Counter,
  countOf,
  createCounter,
  reach,
} from "../support/counter.ts";
import {
  batchSize,
  LONGEST_BATCH,
  Receiver,
  Sender,
  untilClosed,
} from "../channels/traffic.ts";

const CAPACITIES = [1, 3, 1024];
const MARKERS = 2;
const PUSHES_BETWEEN_MARKS = 200;
/** How far a producer may get for each mark, which bounds the tally. */
const ALLOWANCE = 2 * PUSHES_BETWEEN_MARKS;

interface Props {
  readonly handle: QueueHandle<"int32">;
  readonly marks: number;
  readonly tally: Tally;
  readonly clock: Counter;
  readonly pushed: Counter;
  readonly marksBegun: Counter;
  readonly markersDone: Counter;
}

function producer(props: Props, self: Actor): number {
  const queue = Queue.attach(props.handle);
  const sender = new Sender(self, self.threads);
  const push = () => sender.sendSome(queue, batchSize(self.random));
  self.doing("pushing");
  untilClosed(() => {
    for (;;) {
      reach(props.marksBegun, Math.floor(sender.sent / ALLOWANCE));
      bump(props.pushed, outsidePause(props.clock, "push", push));
    }
  });
  self.count("pushes", sender.sent);
  return sender.sent;
}

function consumer({ handle, tally, clock }: Props, self: Actor): void {
  const queue = Queue.attach(handle);
  const order = new SenderOrder(self.threads);
  const receiver = new Receiver(self, (stamp) => {
    record(tally, stamp);
    order.see(stamp);
    self.count("values");
  });
  self.doing("popping");
  while (outsidePause(clock, "pop", () => receiver.receiveSome(queue)) > 0);
  mustHold(queue.done, "pop gave up before the queue was done");
}

function marker(props: Props, self: Actor): void {
  const { tally, clock, pushed, marksBegun } = props;
  const queue = Queue.attach(props.handle);
  for (let i = shareOf(props.marks, MARKERS, self.index); i > 0; i--) {
    self.doing("waiting for pushes");
    const next = countOf(pushed) + PUSHES_BETWEEN_MARKS;
    bump(marksBegun);
    reach(pushed, next);
    self.doing("in mark");
    const order = new SenderOrder(self.threads);
    let seen = 0;
    queue.mark((stamp) => {
      if (seen++ < LONGEST_BATCH) whilePaused(clock, self.dally);
      mustHold(
        !isRecorded(tally, stamp),
        () => `mark saw ${stamp}, long popped`,
      );
      order.see(stamp);
    });
    self.count("values marked", seen);
    self.count("marks");
    self.cycle();
  }
  if (bump(props.markersDone) < MARKERS) return;
  queue.close();
  bump(marksBegun, props.marks + 2);
}

export const queueMpmc: Scenario = {
  name: "queue-mpmc",
  summary:
    "Each accepted value arrives once and in order, through marks and a close",
  threads: 8,
  cycles: 1200,
  atLeast: { "values": 100_000, "values marked": 1 },
  roles: { producer, consumer, marker },
  async play(stage) {
    for (const [act, capacity] of CAPACITIES.entries()) {
      const marks = shareOf(stage.cycles, CAPACITIES.length, act);
      const props = {
        handle: Queue.create({ capacity, type: "int32" }).handle,
        marks,
        tally: createTally(stage.threads, (marks + 2) * ALLOWANCE, "popped"),
        clock: createCounter(),
        pushed: createCounter(),
        marksBegun: createCounter(),
        markersDone: createCounter(),
      };
      const [sent] = await stage.run(
        group(stage.threads, producer, props),
        group(stage.threads, consumer, props),
        group(MARKERS, marker, props),
      );
      checkComplete(props.tally, sent);
    }
  },
};
