/**
 * Objects, bytes, strings, JSON and wide numbers go through a queue and an Area. For each
 * burst, a thread picks anew whether to block, await, stream or give up early.
 */
import type { PayloadType } from "../../mod.ts";
import {
  attachClient,
  CHANNEL_FACTORIES,
  type ChannelInput,
  describeChannel,
} from "../channels/channel_kinds.ts";
import { RECEIVE_STYLES, SEND_STYLES } from "../channels/call_styles.ts";
import type { Client, MessageCounts } from "../channels/client.ts";
import { MAX_BATCH } from "../channels/traffic.ts";
import { MAX_PAYLOAD_BYTES, payloadOf } from "../oracles/payloads.ts";
import { messageId } from "../oracles/message_id.ts";
import { Violation } from "../oracles/violation.ts";
import {
  groupOf,
  type Scenario,
  type WorkerContext,
} from "../runner/scenario.ts";

const CAPACITY = 50;
/** A cycle is one channel's life, with this many values. */
const VALUES_PER_CYCLE = 1000;
const OVERSIZE_CHANCE = 0.02;
const SIZED = { maxValueBytes: MAX_PAYLOAD_BYTES };
const STORE_BYTES = 2000;
/** An odd number of them, so that each meets both kinds of channel. */
const PAYLOADS = [
  { type: "bytes", ...SIZED },
  { type: "string", ...SIZED },
  { type: "json", ...SIZED },
  { type: "float64" },
  { type: "bigint64" },
  { type: "value", maxBytes: STORE_BYTES },
  { type: "string", maxBytes: STORE_BYTES },
] as const;

/** A batch that ends in a value one byte too long must be refused whole. */
function offerOversize(
  type: PayloadType,
  { sink }: Client<PayloadType>,
  good: unknown,
  longest: number,
): void {
  const length = longest + 1;
  const bad = type === "bytes" ? new Uint8Array(length) : "x".repeat(length);
  try {
    sink.tryPushMany([good as typeof bad, bad]);
  } catch (error) {
    if (error instanceof RangeError || error instanceof TypeError) return;
    throw error;
  }
  throw new Violation(
    `garbled: ${length} bytes were accepted as a ${type} value`,
  );
}

async function sender(
  { input, quota, longest }: {
    input: ChannelInput<PayloadType>;
    quota: number;
    longest: number;
  },
  self: WorkerContext,
): Promise<MessageCounts> {
  const { random } = self;
  const client = attachClient(input);
  client.stopReceiving();
  const styles = Object.entries(SEND_STYLES);
  let sent = 0;
  while (sent < quota) {
    const length = random.between(1, Math.min(MAX_BATCH, quota - sent));
    const values = Array.from(
      { length },
      (_, i) =>
        payloadOf(
          input.type,
          messageId(client.clientCount, client.index, sent + i),
        ),
    );
    if (random.chance(OVERSIZE_CHANCE)) {
      offerOversize(input.type, client, values[0], longest);
      self.count("refusals");
    }
    const [style, send] = random.pick(styles);
    self.doing(`sending to ${describeChannel(input)} by ${style}`);
    sent += await send(client, values, self);
  }
  client.stopSending();
  self.count("values", sent);
  return { sent };
}

async function receiver(
  input: ChannelInput<PayloadType>,
  self: WorkerContext,
): Promise<MessageCounts> {
  const client = attachClient(input);
  client.stopSending();
  const styles = Object.entries(RECEIVE_STYLES);
  while (!client.source.done) {
    const most = self.random.between(1, MAX_BATCH);
    const [style, receive] = self.random.pick(styles);
    self.doing(`receiving from ${describeChannel(input)} by ${style}`);
    client.expect(most);
    for (const value of await receive(client, most, self)) {
      if (value !== undefined) client.accept(value);
    }
  }
  const received = client.stopReceiving();
  self.count("receipts", received);
  return { sent: 0, received };
}

export const mixedPayloads: Scenario = {
  name: "mixed-payloads",
  summary:
    "Objects, bytes, strings and JSON arrive unchanged between blocking, async and streaming callers",
  threads: 4,
  cycles: 100,
  atLeast: { "values": 100_000, "calls given up": 100, "refusals": 1 },
  roles: { sender, receiver },
  async run(main) {
    const { threads } = main;
    const quota = Math.ceil(VALUES_PER_CYCLE / threads);
    for (let cycle = 0; cycle < main.cycles; cycle++) {
      const options = {
        capacity: CAPACITY,
        ...PAYLOADS[cycle % PAYLOADS.length],
      };
      const longest = "maxBytes" in options ? STORE_BYTES : MAX_PAYLOAD_BYTES;
      const { inputs, check } = CHANNEL_FACTORIES[cycle % 2](
        options,
        2 * threads,
        quota,
      );
      const counts = await main.runPhase(
        groupOf(threads, sender, (i) => ({ input: inputs[i], quota, longest })),
        groupOf(threads, receiver, (i) => inputs[threads + i]),
      );
      check(counts.flat());
      main.cycle();
    }
  },
};
