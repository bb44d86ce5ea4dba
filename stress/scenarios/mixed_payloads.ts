/**
 * Bytes, strings, JSON and wide numbers go through a queue and an Area. For each
 * burst, a thread picks anew whether to block, await, stream or give up early.
 */
import type { PayloadType } from "../../mod.ts";
import {
  CHANNEL_MAKERS,
  describeSeat,
  join,
  type Seat,
} from "../channels/channel_kinds.ts";
import { RECEIVING, SENDING } from "../channels/call_styles.ts";
import type { Account, Peer } from "../channels/client.ts";
import { LONGEST_BATCH } from "../channels/traffic.ts";
import { letterOf, LONGEST_LETTER_BYTES } from "../oracles/payloads.ts";
import { stampOf } from "../oracles/message_id.ts";
import { Violation } from "../oracles/violation.ts";
import { type Actor, groupOf, type Scenario } from "../runner/scenario.ts";

const CAPACITY = 50;
/** A cycle is one channel's life, with this many values. */
const VALUES_PER_CYCLE = 1000;
const OVERSIZE_CHANCE = 0.02;
const SIZED = { maxValueBytes: LONGEST_LETTER_BYTES };
/** An odd number of them, so that each meets both kinds of channel. */
const PAYLOADS = [
  { type: "bytes", ...SIZED },
  { type: "string", ...SIZED },
  { type: "json", ...SIZED },
  { type: "float64" },
  { type: "bigint64" },
] as const;

/** A batch that ends in a value one byte too long must be refused whole. */
function offerOversize(
  type: PayloadType,
  { outlet }: Peer<PayloadType>,
  good: unknown,
): void {
  const length = LONGEST_LETTER_BYTES + 1;
  const bad = type === "bytes" ? new Uint8Array(length) : "x".repeat(length);
  try {
    outlet.tryPushMany([good as typeof bad, bad]);
  } catch (error) {
    if (error instanceof RangeError || error instanceof TypeError) return;
    throw error;
  }
  throw new Violation(
    `garbled: ${length} bytes were accepted as a ${type} value`,
  );
}

async function sender(
  { seat, quota }: { seat: Seat<PayloadType>; quota: number },
  self: Actor,
): Promise<Account> {
  const { random } = self;
  const peer = join(seat);
  peer.stopReceiving();
  const manners = Object.entries(SENDING);
  let sent = 0;
  while (sent < quota) {
    const length = random.between(1, Math.min(LONGEST_BATCH, quota - sent));
    const values = Array.from(
      { length },
      (_, i) => letterOf(seat.type, stampOf(peer.peers, peer.index, sent + i)),
    );
    if (random.chance(OVERSIZE_CHANCE)) {
      offerOversize(seat.type, peer, values[0]);
      self.count("refusals");
    }
    const [manner, send] = random.pick(manners);
    self.doing(`sending to ${describeSeat(seat)} by ${manner}`);
    sent += await send(peer, values, self);
  }
  peer.stopSending();
  self.count("values", sent);
  return { sent };
}

async function receiver(
  seat: Seat<PayloadType>,
  self: Actor,
): Promise<Account> {
  const peer = join(seat);
  peer.stopSending();
  const manners = Object.entries(RECEIVING);
  while (!peer.inlet.done) {
    const most = self.random.between(1, LONGEST_BATCH);
    const [manner, receive] = self.random.pick(manners);
    self.doing(`receiving from ${describeSeat(seat)} by ${manner}`);
    peer.expect(most);
    for (const value of await receive(peer, most, self)) {
      if (value !== undefined) peer.accept(value);
    }
  }
  const received = peer.stopReceiving();
  self.count("receipts", received);
  return { sent: 0, received };
}

export const mixedPayloads: Scenario = {
  name: "mixed-payloads",
  summary:
    "Bytes, strings and JSON arrive unchanged between blocking, async and streaming callers",
  threads: 4,
  cycles: 100,
  atLeast: { "values": 100_000, "calls given up": 100, "refusals": 1 },
  roles: { sender, receiver },
  async play(stage) {
    const { threads } = stage;
    const quota = Math.ceil(VALUES_PER_CYCLE / threads);
    for (let cycle = 0; cycle < stage.cycles; cycle++) {
      const options = {
        capacity: CAPACITY,
        ...PAYLOADS[cycle % PAYLOADS.length],
      };
      const { seats, check } = CHANNEL_MAKERS[cycle % 2](
        options,
        2 * threads,
        quota,
      );
      const accounts = await stage.run(
        groupOf(threads, sender, (i) => ({ seat: seats[i], quota })),
        groupOf(threads, receiver, (i) => seats[threads + i]),
      );
      check(accounts.flat());
      stage.cycle();
    }
  },
};
