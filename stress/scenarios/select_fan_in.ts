/**
 * Producers send bursts to three queues and an Area. Selectors take from a new choice of those in
 * each call, beside threads in plain `pop`, and one more thread pauses the queues. A cycle is a burst.
 * The next one waits until all is taken and the consumers have had time to fall asleep, so a lost
 * wake-up is a hang.
 */
import { type Queue, select, selectAsync, trySelect } from "../../mod.ts";
import type { AreaReader } from "../../mod.ts";
import { AreaClient, createAreaChannel } from "../channels/area_channel.ts";
import type { AreaInput } from "../channels/area_channel.ts";
import { callAndCancel } from "../channels/call_styles.ts";
import type { MessageCounts } from "../channels/client.ts";
import { createQueueChannel, QueueClient } from "../channels/queue_channel.ts";
import type { QueueInput } from "../channels/queue_channel.ts";
import { Sender } from "../channels/traffic.ts";
import { checkOutsidePause, whilePaused } from "../oracles/pause_counter.ts";
import { timed } from "../oracles/timeout.ts";
import { mustHold } from "../oracles/violation.ts";
import { groupOf, type MainContext } from "../runner/scenario.ts";
import type { Scenario, WorkerContext } from "../runner/scenario.ts";
import { type Counter, countOf, createCounter } from "../support/counter.ts";
import { increment, sleep, waitForCount } from "../support/counter.ts";
import { intercepting } from "../support/intercept.ts";

const QUEUES = [
  { capacity: 1 },
  { capacity: 16, producers: "one" },
  { capacity: 64 },
] as const;
const AREA = QUEUES.length;
const AREA_CAPACITY = 32;
/** The channel of each producer. */
const PRODUCERS = [0, 0, 1, 2, 2, AREA, AREA];
/** The first queues have a thread in `pop` each. The last is in every list of selector 0. */
const POPPERS = QUEUES.length - 1;

/** All channels are closed after this many, and new ones are made. */
const BURSTS_PER_CLOSE = 50;
const LONGEST_BURST = 150;
/** With few producers in a burst, one's wake-up seldom makes up for another's. */
const SEND_CHANCE = 0.3;
const LIST_CHANCE = 0.4;
const WAIT_CHANCE = 0.85;
const PAUSE_CHANCE = 0.3;
const LONGEST_GAP_MS = 1;

interface Burst {
  /** How many values each producer sends. */
  readonly sizes: readonly number[];
  /** What `taken` comes to by its end. */
  readonly due: number;
}

interface Props {
  readonly queues: readonly QueueInput<"int32">[];
  readonly area: AreaInput<"int32">;
  readonly bursts: readonly Burst[];
  readonly taken: Counter;
  readonly pauseCounter: Counter;
}

type Source = Queue<"int32"> | AreaReader<"int32">;
type Selected = { index: number; value: number } | undefined;

type Style = (
  list: Source[],
  self: WorkerContext,
) => Selected | Promise<Selected>;

/** These give `undefined` only once all their sources are done. */
const WAITING_STYLES: Readonly<Record<string, Style>> = {
  "select": (list, self) =>
    intercepting(() => self.count("sleeps"), () => select(list), ["wait"]),
  "selectAsync": (list) => selectAsync(list),
};

const IMPATIENT_STYLES: Readonly<Record<string, Style>> = {
  "trySelect": (list) => trySelect(list),
  "a select that may time out"(list) {
    let selected: Selected;
    timed(0.1, (options) => selected = select(list, options));
    return selected;
  },
  async "a cancelled selectAsync"(list, self) {
    let selected: Selected;
    await callAndCancel(
      self,
      async (options) => selected = await selectAsync(list, options),
    );
    return selected;
  },
};

/** Attaches to every channel, and gives up all that this thread is not to use. */
function attach(props: Props, uses: { sendsTo?: number; reads?: boolean }) {
  const queues = props.queues.map((input) => new QueueClient(input));
  const area = new AreaClient(props.area);
  const clients = [...queues, area];
  clients.forEach((client, i) => i === uses.sendsTo || client.stopSending());
  if (!uses.reads) area.stopReceiving();
  return { queues, area, clients };
}

/** Runs `act` in each burst, after an idle gap, and waits for the burst's end. */
function inEachBurst(
  { bursts, taken }: Props,
  self: WorkerContext,
  act: (burst: Burst) => void,
): void {
  for (const burst of bursts) {
    sleep(self.random.fraction() * LONGEST_GAP_MS);
    act(burst);
    self.doing("waiting for a burst to be taken");
    waitForCount(taken, burst.due);
  }
}

function producer(props: Props, self: WorkerContext): number {
  const sendsTo = PRODUCERS[self.index];
  const client = attach(props, { sendsTo }).clients[sendsTo];
  const sender = new Sender(self, client.clientCount, client.index);
  inEachBurst(props, self, ({ sizes }) => {
    self.doing("sending");
    sender.sendUpTo(client.sink, sender.sent + sizes[self.index]);
  });
  sleep(self.random.fraction() * LONGEST_GAP_MS);
  client.stopSending();
  self.count("sends", sender.sent);
  return sender.sent;
}

function pauser(props: Props, self: WorkerContext): void {
  const { queues } = attach(props, {});
  const pauseFrom = (i: number): void =>
    i < queues.length
      ? queues[i].source.acquireAsGc(() => pauseFrom(i + 1))
      : whilePaused(props.pauseCounter, () => sleep(LONGEST_GAP_MS / 4));
  inEachBurst(props, self, () => {
    self.cycle();
    if (!self.random.chance(PAUSE_CHANCE)) return;
    self.doing("pausing the queues");
    pauseFrom(0);
    self.count("pauses");
  });
}

function popper(props: Props, self: WorkerContext): void {
  const client = attach(props, {}).queues[self.index];
  self.doing("in pop");
  for (const id of client.source) {
    client.accept(id);
    increment(props.taken);
    self.count("values");
  }
}

async function selector(props: Props, self: WorkerContext): Promise<number> {
  const { random } = self;
  const { queues, area, clients } = attach(props, { reads: true });
  const sources = [...queues.map(({ source }) => source), area.reader];
  const [waiting, impatient] = [WAITING_STYLES, IMPATIENT_STYLES].map((
    styles,
  ) => Object.entries(styles));
  while (!sources.every(({ done }) => done)) {
    const channels = self.index === 0 ? [AREA, POPPERS] : [AREA];
    // This may list a source twice.
    for (const channel of sources.keys()) {
      if (!random.chance(LIST_CHANCE)) continue;
      channels.splice(random.between(0, channels.length), 0, channel);
    }
    const list = channels.map((channel) => sources[channel]);
    const waits = random.chance(WAIT_CHANCE);
    const [style, take] = random.pick(waits ? waiting : impatient);
    self.doing(`in ${style}`);
    area.expect(1);
    const pauses = countOf(props.pauseCounter);
    const selected = await take(list, self);
    if (selected === undefined) {
      mustHold(
        !waits || list.every(({ done }) => done),
        `early: ${style} gave up before its sources were done`,
      );
      continue;
    }
    const channel = channels[selected.index];
    if (channel !== AREA) {
      checkOutsidePause(props.pauseCounter, "select", pauses);
    }
    clients[channel].accept(selected.value);
    increment(props.taken);
    self.count("values");
  }
  return area.stopReceiving();
}

function planBursts({ random, threads }: MainContext, length: number): Burst[] {
  let due = 0;
  return Array.from({ length }, () => {
    const sizes = PRODUCERS.map((channel) => {
      if (!random.chance(SEND_CHANCE)) return 0;
      const size = random.chance(0.5) ? 1 : random.between(2, LONGEST_BURST);
      due += channel === AREA ? size * threads : size;
      return size;
    });
    return { sizes, due };
  });
}

async function runUntilClosed(main: MainContext, length: number) {
  const clients = PRODUCERS.length + main.threads + POPPERS + 1;
  const type = "int32";
  const most = length * LONGEST_BURST;
  const queues = QUEUES.map((options) =>
    createQueueChannel(
      { ...options, type, maxThreads: clients + 1 },
      clients,
      most,
    )
  );
  const area = createAreaChannel(
    { capacity: AREA_CAPACITY, type },
    clients,
    most,
  );
  const shared = {
    bursts: planBursts(main, length),
    taken: createCounter(),
    pauseCounter: createCounter(),
  };
  let client = 0;
  const nextProps = () => ({
    ...shared,
    queues: queues.map(({ inputs }) => inputs[client]),
    area: area.inputs[client++],
  });
  const [sent, read] = await main.runPhase(
    groupOf(PRODUCERS.length, producer, nextProps),
    groupOf(main.threads, selector, nextProps),
    groupOf(POPPERS, popper, nextProps),
    groupOf(1, pauser, nextProps),
  );
  [...queues, area].forEach(({ check }, channel) =>
    check(Array.from({ length: clients }, (_, i): MessageCounts => ({
      sent: PRODUCERS[i] === channel ? sent[i] : 0,
      received: read[i - PRODUCERS.length],
    })))
  );
}

export const selectFanIn: Scenario = {
  name: "select-fan-in",
  summary:
    "Selects over queues and an Area take each value once, and sleep through no burst or close",
  threads: 8,
  cycles: 600,
  atLeast: { "values": 100_000, "sleeps": 100, "pauses": 100 },
  roles: { producer, selector, popper, pauser },
  async run(main) {
    for (let left = main.cycles; left > 0; left -= BURSTS_PER_CLOSE) {
      await runUntilClosed(main, Math.min(left, BURSTS_PER_CLOSE));
    }
  },
};
