/**
 * A pipeline of threads, joined by queues that have one producer and one consumer, each of another
 * payload type. One more thread marks and pauses them. A cycle is a shift: after it every thread disposes its
 * sides and takes over the next stage, with values left in each queue.
 */
import { type PayloadType, Queue, type QueueHandle } from "../../mod.ts";
import { START_AT } from "../../src/internal.ts";
import { RECEIVE_STYLES, SEND_STYLES } from "../channels/call_styles.ts";
import { sendOnce, takeOnce } from "../channels/call_styles.ts";
import { markAndCheck } from "../channels/marking.ts";
import { batchSize } from "../channels/traffic.ts";
import { createDeliveryTable, record } from "../oracles/exactly_once.ts";
import type { DeliveryTable } from "../oracles/exactly_once.ts";
import { isRefused } from "../oracles/ownership.ts";
import { checkOutsidePause, whilePaused } from "../oracles/pause_counter.ts";
import { checkPayload, MAX_PAYLOAD_BYTES } from "../oracles/payloads.ts";
import { payloadOf } from "../oracles/payloads.ts";
import { mustHold } from "../oracles/violation.ts";
import { BOUNDARIES } from "../oracles/wrap.ts";
import { group, type Scenario } from "../runner/scenario.ts";
import type { WorkerContext } from "../runner/scenario.ts";
import { type Counter, countOf, createCounter } from "../support/counter.ts";
import { increment, sleep, waitForCount } from "../support/counter.ts";

const SIZED = { maxValueBytes: MAX_PAYLOAD_BYTES };
const PAYLOADS = [
  { type: "int32" },
  { type: "string", ...SIZED },
  { type: "float64" },
  { type: "value", maxBytes: 2 ** 16 },
  { type: "bigint64" },
  { type: "bytes", ...SIZED },
  { type: "json", ...SIZED },
  { type: "uint32" },
] as const;
const CAPACITIES = [2, 7, 16, 100];
const VALUES_PER_SHIFT = 200;
const VALUES_BETWEEN_MARKS = 200;
/** Long enough for a stage to run, which a `mark` seldom is. */
const PAUSE_MS = 0.3;
const WAIT_CHANCE = 0.7;
/** The chance of an async, cancelled or streamed call, or of a run of calls. */
const STYLE_CHANCE = 0.05;
const SENDS = Object.values(SEND_STYLES);
const RECEIVES = Object.values(RECEIVE_STYLES);

/** A queue, which carries the ids 1, 2, 3… from one stage to the next. */
interface Link {
  readonly handle: QueueHandle;
  readonly deliveries: DeliveryTable;
  readonly pauseCounter: Counter;
}

interface Props {
  readonly links: readonly Link[];
  /** How many values each stage is ahead of the last at the end of a shift. */
  readonly leads: readonly number[];
  /** How many values go through the pipeline. */
  readonly total: number;
  /** How many values the stages have passed on, all together. */
  readonly moved: Counter;
  readonly arrivals: Counter;
}

type End = Link & { readonly queue: Queue };

function attach(link: Link | undefined): End | undefined {
  return link && { ...link, queue: Queue.attach(link.handle) };
}

/** Takes up to `most` values, which must be those from `first` on, and returns their number. */
async function take(
  { queue, handle: { type }, deliveries, pauseCounter }: End,
  first: number,
  most: number,
  self: WorkerContext,
): Promise<number> {
  const { random } = self;
  const pauses = countOf(pauseCounter);
  const values = random.chance(STYLE_CHANCE)
    ? await random.pick(RECEIVES)({ source: queue }, most, self)
    : takeOnce(queue, type, most, random.chance(WAIT_CHANCE));
  if (values.length > 0) checkOutsidePause(pauseCounter, "pop", pauses);
  values.forEach((value, i) => {
    const id = checkPayload<PayloadType>(type, value);
    record(deliveries, id);
    mustHold(
      id === first + i,
      () => `lost or out of order: ${id} came in place of ${first + i}`,
    );
  });
  self.count("values", values.length);
  return values.length;
}

async function send(
  { queue, handle: { type }, pauseCounter }: End,
  first: number,
  length: number,
  self: WorkerContext,
): Promise<void> {
  const { random } = self;
  const values = Array.from({ length }, (_, i) => payloadOf(type, first + i));
  while (values.length > 0) {
    const pauses = countOf(pauseCounter);
    const sent = random.chance(STYLE_CHANCE)
      ? await random.pick(SENDS)({ sink: queue }, values, self)
      : sendOnce(queue, values, random.chance(WAIT_CHANCE));
    if (sent > 0) checkOutsidePause(pauseCounter, "push", pauses);
    values.splice(0, sent);
  }
}

async function stage(props: Props, self: WorkerContext): Promise<void> {
  const { links, leads, total, moved, arrivals } = props;
  const stages = leads.length;
  const endsOf = (at: number) => [attach(links[at - 1]), attach(links[at])];
  const passedBy = (at: number, shifts: number) =>
    shifts === self.cycles
      ? total
      : shifts && shifts * VALUES_PER_SHIFT + leads[at];
  let meetings = 0;
  const meet = () => {
    self.doing("waiting for the other stages");
    increment(arrivals);
    waitForCount(arrivals, ++meetings * stages);
  };

  let at = self.index;
  let [from, to] = endsOf(at);
  for (let shift = 1;; shift++) {
    self.doing(`at stage ${at}`);
    const last = passedBy(at, shift);
    for (let next = passedBy(at, shift - 1) + 1; next <= last;) {
      const most = batchSize(self.random, last + 1 - next);
      const count = from ? await take(from, next, most, self) : most;
      if (to) await send(to, next, count, self);
      increment(moved, count);
      next += count;
    }
    if (self.index === 0) self.cycle();
    if (shift === self.cycles) break;

    meet();
    const [nextFrom, nextTo] = endsOf(at = (at + 1) % stages);
    const push = ({ queue, handle }: End) =>
      queue.tryPush(payloadOf(handle.type, passedBy(at, shift) + 1));
    mustHold(
      (!nextFrom || isRefused(() => nextFrom.queue.tryPop())) &&
        (!nextTo || isRefused(() => push(nextTo))),
      `overlap: used a side of stage ${at}, which another thread has`,
    );
    meet();
    for (const end of [from, to]) end?.queue[Symbol.dispose]();
    [from, to] = [nextFrom, nextTo];
    self.count("handovers");
    meet();
  }
  self.doing("waiting for the close");
  mustHold(from?.queue.pop() === undefined, "invented: a value after the last");
  to?.queue.close();
}

function marker(
  { links, leads, total, moved }: Props,
  self: WorkerContext,
): void {
  const ends = links.map((link) => attach(link)!);
  const all = total * leads.length;
  do {
    const { queue, deliveries, pauseCounter } = self.random.pick(ends);
    self.doing("in mark");
    const ids = markAndCheck(queue, deliveries, pauseCounter, self);
    mustHold(
      ids.every((id, i) => id === ids[0] + i),
      () => `lost: mark saw ${ids}`,
    );
    self.doing("pausing");
    queue.acquireAsGc(() => whilePaused(pauseCounter, () => sleep(PAUSE_MS)));
    self.doing("waiting for values to move");
    waitForCount(moved, Math.min(countOf(moved) + VALUES_BETWEEN_MARKS, all));
  } while (countOf(moved) < all);
}

export const oneToOne: Scenario = {
  name: "one-to-one",
  summary:
    "A pipeline of 1×1 queues keeps every value in order, through marks and changes of owner",
  threads: 9,
  cycles: 64,
  atLeast: { "values": 100_000, "handovers": 100, "values marked": 1 },
  roles: { stage, marker },
  async run(main) {
    const { random } = main;
    const stages = Math.max(main.threads, 2);
    const queues = Array.from({ length: stages - 1 }, (_, i) => {
      const options = {
        ...PAYLOADS[i % PAYLOADS.length],
        capacity: random.pick(CAPACITIES),
        producers: "one",
        consumers: "one",
        [START_AT]: random.pick(BOUNDARIES),
      } as const;
      return Queue.create<PayloadType>(options);
    });
    const leads = [0];
    for (const { capacity } of queues.toReversed()) {
      leads.unshift(leads[0] + random.between(1, capacity));
    }
    const total = main.cycles * VALUES_PER_SHIFT + leads[0];
    const links = queues.map(({ handle }) => ({
      handle,
      deliveries: createDeliveryTable(1, total, "popped"),
      pauseCounter: createCounter(),
    }));
    const counters = { moved: createCounter(), arrivals: createCounter() };
    const props = { links, leads, total, ...counters };
    await main.runPhase(group(stages, stage, props), group(1, marker, props));
  },
};
