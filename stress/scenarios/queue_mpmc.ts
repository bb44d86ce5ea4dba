/** Many threads push and pop, two more keep calling `mark`, and the queue is closed meanwhile. */
import { Queue, type QueueHandle } from "../../mod.ts";
import { outsidePause } from "../oracles/pause_counter.ts";
import { SenderOrder } from "../oracles/sender_order.ts";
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
  shareOf,
  type WorkerContext,
} from "../runner/scenario.ts";
import {
  type Counter,
  countOf,
  createCounter,
  increment,
  waitForCount,
} from "../support/counter.ts";
import { markAndCheck } from "../channels/marking.ts";
import {
  batchSize,
  Receiver,
  Sender,
  untilClosed,
} from "../channels/traffic.ts";

const CAPACITIES = [1, 3, 1024];
const MARKERS = 2;
const PUSHES_BETWEEN_MARKS = 200;
/** How many values a producer may push for each `mark` call. It bounds the delivery table. */
const MAX_PUSHES_PER_MARK = 2 * PUSHES_BETWEEN_MARKS;

interface Props {
  readonly handle: QueueHandle<"int32">;
  readonly marks: number;
  readonly deliveries: DeliveryTable;
  readonly pauseCounter: Counter;
  readonly pushed: Counter;
  readonly marksBegun: Counter;
  readonly markersDone: Counter;
}

function producer(props: Props, self: WorkerContext): number {
  const queue = Queue.attach(props.handle);
  const sender = new Sender(self, self.threads);
  const push = () => sender.sendSome(queue, batchSize(self.random));
  self.doing("pushing");
  untilClosed(() => {
    for (;;) {
      waitForCount(
        props.marksBegun,
        Math.floor(sender.sent / MAX_PUSHES_PER_MARK),
      );
      increment(props.pushed, outsidePause(props.pauseCounter, "push", push));
    }
  });
  self.count("pushes", sender.sent);
  return sender.sent;
}

function consumer(
  { handle, deliveries, pauseCounter }: Props,
  self: WorkerContext,
): void {
  const queue = Queue.attach(handle);
  const order = new SenderOrder(self.threads);
  const receiver = new Receiver(self, (id) => {
    record(deliveries, id);
    order.see(id);
    self.count("values");
  });
  self.doing("popping");
  while (
    outsidePause(pauseCounter, "pop", () => receiver.receiveSome(queue)) > 0
  );
  mustHold(queue.done, "pop gave up before the queue was done");
}

function marker(props: Props, self: WorkerContext): void {
  const { deliveries, pauseCounter, pushed, marksBegun } = props;
  const queue = Queue.attach(props.handle);
  for (let i = shareOf(props.marks, MARKERS, self.index); i > 0; i--) {
    self.doing("waiting for pushes");
    const next = countOf(pushed) + PUSHES_BETWEEN_MARKS;
    increment(marksBegun);
    waitForCount(pushed, next);
    self.doing("in mark");
    markAndCheck(queue, deliveries, pauseCounter, self);
    self.cycle();
  }
  if (increment(props.markersDone) < MARKERS) return;
  queue.close();
  increment(marksBegun, props.marks + 2);
}

export const queueMpmc: Scenario = {
  name: "queue-mpmc",
  summary:
    "Each accepted value arrives once and in order, through marks and a close",
  threads: 8,
  cycles: 1200,
  atLeast: { "values": 100_000, "values marked": 1 },
  roles: { producer, consumer, marker },
  async run(main) {
    for (const [phase, capacity] of CAPACITIES.entries()) {
      const marks = shareOf(main.cycles, CAPACITIES.length, phase);
      const props = {
        handle: Queue.create({ capacity, type: "int32" }).handle,
        marks,
        deliveries: createDeliveryTable(
          main.threads,
          (marks + 2) * MAX_PUSHES_PER_MARK,
          "popped",
        ),
        pauseCounter: createCounter(),
        pushed: createCounter(),
        marksBegun: createCounter(),
        markersDone: createCounter(),
      };
      const [sent] = await main.runPhase(
        group(main.threads, producer, props),
        group(main.threads, consumer, props),
        group(MARKERS, marker, props),
      );
      checkComplete(props.deliveries, sent);
    }
  },
};
