/**
 * Values from no byte to half of a queue's store go to many consumers, lap after lap of that store.
 * One producer sends only the largest, and the others small ones for as long as it has not finished.
 */
import { Buffer } from "node:buffer";
import { Queue, type QueueHandle } from "../../mod.ts";
import { START_AT } from "../../src/internal.ts";
import { scramble } from "../../src/harness/random.ts";
import {
  checkComplete,
  createDeliveryTable,
  type DeliveryTable,
  record,
} from "../oracles/exactly_once.ts";
import { messageId, senderOf } from "../oracles/message_id.ts";
import { SenderOrder } from "../oracles/sender_order.ts";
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
} from "../support/counter.ts";

const PRODUCERS = 4;
/** No power of two, so that values wrap at every byte. */
const STORE_BYTES = 20_008;
const HALF = STORE_BYTES / 2;
const CAPACITIES = [1000, 7];
/** A cycle is a value of half the store. */
const LARGEST_SENDER = 0;
const SMALL_FOR_EACH_HALF = 8;
const MOST_VALUES_EACH = 2 ** 18;
const ID_BYTES = 4;

interface Props {
  readonly handle: QueueHandle<"bytes" | "value">;
  readonly halves: number;
  readonly deliveries: DeliveryTable;
  readonly stopped: Counter;
  /** Values too short to hold an id: their bytes plus 1 each, as sent minus as received. */
  readonly shortOnes: Counter;
}

/** Sizes are spread evenly over their logarithm. */
function bodyOf(id: number): Uint8Array {
  const fraction = (scramble(id) >>> 0) / 2 ** 32;
  const length = senderOf(PRODUCERS, id) === LARGEST_SENDER
    ? HALF
    : Math.round(ID_BYTES * (HALF / ID_BYTES) ** (fraction ** 2));
  const body = new Uint8Array(length).fill(id % 251);
  new DataView(body.buffer).setInt32(0, id);
  return body;
}

/** As a `"value"`, every other body is a string, with a code unit for each byte. */
function wrap({ handle }: Props, body: Uint8Array): unknown {
  if (handle.type === "bytes") return body;
  const isText = body.length >= ID_BYTES && idIn(body) / PRODUCERS % 2 >= 1;
  return {
    length: body.length,
    body: isText ? Buffer.from(body).toString("latin1") : body,
  };
}

function checkBody(value: unknown): Uint8Array {
  const { length, body: sent = value as Uint8Array } = value as {
    length: number;
    body?: Uint8Array | string;
  };
  const body = typeof sent === "string"
    ? new Uint8Array(Buffer.from(sent, "latin1"))
    : sent;
  const expected = length < ID_BYTES
    ? new Uint8Array(length).fill(length)
    : bodyOf(idIn(body));
  mustHold(
    body.length === expected.length &&
      body.every((byte, i) => byte === expected[i]),
    () =>
      `garbled: ${body.length} bytes that were never sent, from ${
        body.subarray(0, 8)
      }`,
  );
  return body;
}

function idIn(body: Uint8Array): number {
  return new DataView(body.buffer).getInt32(0);
}

async function producer(props: Props, self: WorkerContext): Promise<number> {
  const { random, index } = self;
  const queue = Queue.attach(props.handle);
  const isLargest = index === LARGEST_SENDER;
  let sent = 0;
  const next = () => wrap(props, bodyOf(messageId(PRODUCERS, index, sent++)));
  self.doing(
    `pushing ${isLargest ? "half the store at a time" : "small values"}`,
  );
  const quota = props.halves * (isLargest ? 1 : SMALL_FOR_EACH_HALF);
  while (sent < quota || (!isLargest && countOf(props.stopped) === 0)) {
    mustHold(
      sent < MOST_VALUES_EACH - 3,
      "starved: small values kept a large one out",
    );
    if (random.chance(0.1)) await queue.pushAsync(next());
    else if (isLargest || random.chance(0.7)) queue.push(next());
    else queue.pushMany([next(), next(), next()]);
    if (isLargest) self.cycle();
    else if (random.chance(0.1)) {
      const length = random.between(0, ID_BYTES - 1);
      increment(props.shortOnes, length + 1);
      queue.push(wrap(props, new Uint8Array(length).fill(length)));
    }
  }
  if (increment(props.stopped) === PRODUCERS) queue.close();
  self.count("pushes", sent);
  return sent;
}

async function consumer(props: Props, self: WorkerContext): Promise<void> {
  const { random } = self;
  const queue = Queue.attach(props.handle);
  const order = new SenderOrder(PRODUCERS);
  const batch = new Array(3);
  let bytes = 0;
  self.doing("popping");
  while (!queue.done) {
    const values = random.chance(0.2)
      ? batch.slice(0, queue.popMany(batch))
      : [random.chance(0.2) ? await queue.popAsync() : queue.pop()];
    for (const value of values) {
      if (value === undefined) continue;
      const body = checkBody(value);
      bytes += body.length;
      self.count("values");
      if (body.length === 0) self.count("empty values");
      if (body.length < ID_BYTES) increment(props.shortOnes, -body.length - 1);
      else {
        record(props.deliveries, idIn(body));
        order.see(idIn(body));
      }
    }
  }
  self.count("laps", Math.floor(bytes / STORE_BYTES));
  self.count("consumers");
}

export const messageSizes: Scenario = {
  name: "message-sizes",
  summary:
    "Values from no byte to half the store arrive whole and once, and none is starved",
  threads: 10,
  cycles: 4000,
  longestRound: 4000,
  atLeast: { "values": 100_000, "laps": 1000, "empty values": 10 },
  roles: { producer, consumer },
  async run(main) {
    for (const type of ["bytes", "value"] as const) {
      for (const capacity of CAPACITIES) {
        const options = {
          capacity,
          type,
          maxBytes: STORE_BYTES,
          [START_AT]: 2 ** 32,
        };
        const props = {
          handle: Queue.create(options).handle,
          halves: Math.ceil(main.cycles / 4),
          deliveries: createDeliveryTable(
            PRODUCERS,
            MOST_VALUES_EACH,
            "popped",
          ),
          stopped: createCounter(),
          shortOnes: createCounter(),
        };
        const [sent] = await main.runPhase(
          group(PRODUCERS, producer, props),
          group(main.threads, consumer, props),
        );
        checkComplete(props.deliveries, sent);
        mustHold(
          countOf(props.shortOnes) === 0,
          "lost or doubled: a value of less than 4 bytes",
        );
      }
    }
  },
};
