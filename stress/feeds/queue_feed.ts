/**
 * Threads `forcePush` beside slow consumers, while one more marks the queue and then closes it.
 * Each value that was accepted must be popped or returned, once and in its sender's order.
 */
import { ClosedError, type PayloadType, type Queue } from "../../mod.ts";
import { takeOnce } from "../channels/call_styles.ts";
import { markAndCheck } from "../channels/marking.ts";
import { createQueueChannel, QueueClient } from "../channels/queue_channel.ts";
import type { QueueInput } from "../channels/queue_channel.ts";
import { batchSize } from "../channels/traffic.ts";
import { messageId } from "../oracles/message_id.ts";
import { checkOutsidePause, outsidePause } from "../oracles/pause_counter.ts";
import { MAX_PAYLOAD_BYTES, payloadOf } from "../oracles/payloads.ts";
import { mustHold } from "../oracles/violation.ts";
import { groupOf, type MainContext } from "../runner/scenario.ts";
import type { Scenario, WorkerContext } from "../runner/scenario.ts";
import { type Counter, countOf, createCounter } from "../support/counter.ts";
import { increment, waitForCount } from "../support/counter.ts";

const FORCERS = 4;
const PAYLOADS = [
  { type: "int32" },
  { type: "bytes", maxValueBytes: MAX_PAYLOAD_BYTES },
  { type: "bigint64" },
  { type: "string", maxValueBytes: MAX_PAYLOAD_BYTES },
] as const;
const CAPACITIES = [1, 2, 3, 50];
/** The queue is closed after this many, and one thread sends no more. */
const VALUES = 1200;
const MARKS = 8;
const SINGLE_PRODUCER_EVERY = 3;
/** In one cycle out of this many, nobody pops before the close. */
const NO_POPS_EVERY = 5;

interface Props {
  readonly input: QueueInput<PayloadType>;
  readonly pushed: Counter;
  readonly pauseCounter: Counter;
  /** Raised when the consumers may start. */
  readonly mayPop: Counter;
}

/** Undefined if the value was refused. Otherwise it holds the value that was removed, if any. */
type Outcome = { value?: unknown } | undefined;

const PUSH_STYLES: readonly ((
  queue: Queue,
  value: unknown,
) => Outcome | Promise<Outcome>)[] = [
  (queue, value) => ({ value: queue.forcePush(value) }),
  (queue, value) => queue.tryForcePush(value),
  async (queue, value) => ({ value: await queue.forcePushAsync(value) }),
  (queue, value) => queue.tryPush(value) ? {} : undefined,
];

async function forcer(props: Props, self: WorkerContext): Promise<number> {
  const { input, pushed, pauseCounter } = props;
  const client = new QueueClient(input);
  let sent = 0;
  self.doing(`forcing values into a queue of ${input.type}`);
  try {
    while (sent < VALUES) {
      const id = messageId(client.clientCount, client.index, sent);
      const push = self.random.pick(PUSH_STYLES);
      const pauses = countOf(pauseCounter);
      const outcome = await push(client.sink, payloadOf(input.type, id));
      self.jitter();
      if (outcome === undefined) continue;
      checkOutsidePause(pauseCounter, "forcePush", pauses);
      sent++;
      increment(pushed);
      if (outcome.value === undefined) continue;
      client.accept(outcome.value);
      self.count("removed");
    }
  } catch (error) {
    if (!(error instanceof ClosedError)) throw error;
    self.count("refused by a close");
  }
  self.count("values", sent);
  return sent;
}

function consumer(props: Props, self: WorkerContext): number {
  const { random } = self;
  const { source, accept } = new QueueClient(props.input);
  let popped = 0;
  const pop = () => {
    const { type } = props.input;
    const values = takeOnce(
      source,
      type,
      batchSize(random),
      random.chance(0.7),
    );
    values.forEach(accept);
    return values.length;
  };
  self.doing("waiting for the close");
  waitForCount(props.mayPop, 1);
  self.doing("popping");
  while (!source.done) {
    popped += outsidePause(props.pauseCounter, "pop", pop);
    self.jitter();
  }
  self.count("popped", popped);
  return popped;
}

function marker(props: Props, self: WorkerContext): void {
  const queue = new QueueClient(props.input).source;
  for (let mark = 1; mark <= MARKS; mark++) {
    self.doing("waiting for pushes");
    waitForCount(props.pushed, mark * VALUES / MARKS);
    self.doing("in mark");
    markAndCheck(queue, props.input.deliveries, props.pauseCounter, self);
  }
  queue.close();
  increment(props.mayPop);
}

export const QUEUE_FEED_ROLES: Scenario["roles"] = { forcer, consumer, marker };

export async function runQueueFeed(
  main: MainContext,
  cycle: number,
): Promise<void> {
  const isSingle = (cycle + 1) % SINGLE_PRODUCER_EVERY === 0;
  const popsLate = cycle % NO_POPS_EVERY === 0;
  const forcers = isSingle ? 1 : FORCERS;
  const capacity = main.random.pick(CAPACITIES);
  const { inputs, check } = createQueueChannel<PayloadType>(
    {
      ...PAYLOADS[cycle % PAYLOADS.length],
      capacity,
      producers: isSingle ? "one" : "many",
    },
    forcers,
    VALUES,
  );
  const shared = {
    pushed: createCounter(),
    pauseCounter: createCounter(),
    mayPop: createCounter(),
  };
  if (!popsLate) increment(shared.mayPop);
  const propsOf = (i: number) => ({ ...shared, input: inputs[i % forcers] });
  const [sent, popped] = await main.runPhase(
    groupOf(forcers, forcer, propsOf),
    groupOf(Math.ceil(main.threads / 2), consumer, propsOf),
    groupOf(1, marker, propsOf),
  );
  check(sent.map((sent) => ({ sent })));
  const left = popped.reduce((sum, count) => sum + count);
  mustHold(
    !popsLate || left === capacity,
    `dropped early: forcePush left ${left} values in a queue of capacity ${capacity}`,
  );
}
