/** What the writers and the readers of an Area do in `fault-kill`. */
import { type AreaHandle, AreaReader, AreaWriter } from "../../mod.ts";
import { scramble } from "../../src/harness/random.ts";
import { sinkOf, sourceOf } from "../channels/area_as_queue.ts";
import { type DeliveryTable, record } from "../oracles/exactly_once.ts";
import { type Ledger, sending } from "../oracles/ledger.ts";
import { checkLongText, longTextOf } from "../oracles/long_text.ts";
import { SenderOrder } from "../oracles/sender_order.ts";
import type { Counter } from "../support/counter.ts";
import type { Member, Work } from "./target.ts";
import { callSize, END, idsIn, MAX_BATCH, sendSome } from "./text_traffic.ts";
import { stopSending, takeSome } from "./text_traffic.ts";

const REJOIN_CHANCE = 0.03;
const CLEANUP_CHANCE = 0.1;
const RESERVE_CHANCE = 0.3;
const ABANDON_CHANCE = 0.2;

/** The surviving reader whose messages the ledger records. The others must match its digest. */
export const RECORDER = 1;

/** The oracles of one wave. */
export interface AreaOracles {
  readonly ledger: Ledger;
  readonly drops: DeliveryTable;
  /** For each surviving reader, a hash of all the ids that it has read, in their order. */
  readonly digests: Int32Array;
  /** For each surviving reader, how many messages it has read or missed. */
  readonly counts: Int32Array;
  readonly stopped: Counter;
  /** An Area with a store refuses reservations. */
  readonly hasStore: boolean;
}

export function recordDrop(drops: DeliveryTable, text: string): void {
  if (text !== END) record(drops, checkLongText(text));
}

export function write(
  handle: AreaHandle<"AreaWriter", "string">,
  { ledger, drops, stopped, hasStore }: AreaOracles,
  member: Member,
): Work {
  const { random } = member.self;
  const hooks = { onDrop: (text: string) => recordDrop(drops, text) };
  let writer = AreaWriter.attach(handle, hooks);
  let sink = sinkOf(writer);
  const fillInPlace = (ids: number[]): number => {
    const reservation = writer.reserveUpTo(ids.length);
    const { length } = reservation;
    for (let i = 0; i < length; i++) reservation.set(i, longTextOf(ids[i]));
    const abandons = random.chance(ABANDON_CHANCE);
    if (abandons) reservation.abandon();
    else reservation.publish();
    return abandons ? 0 : length;
  };
  return {
    step() {
      if (random.chance(REJOIN_CHANCE)) {
        const next = AreaWriter.attach(writer.share(), hooks);
        writer.close();
        sink = sinkOf(writer = next);
      }
      if (random.chance(CLEANUP_CHANCE)) return writer.cleanup() > 0;
      if (hasStore || !random.chance(RESERVE_CHANCE)) {
        return sendSome(sink, ledger, member);
      }
      const count = random.between(1, MAX_BATCH);
      return sending(ledger, member.thread, count, fillInPlace) > 0;
    },
    finish() {
      stopSending(sink, stopped, member);
      writer.close();
    },
  };
}

export function read(
  handle: AreaHandle<"AreaReader", "string">,
  { ledger, drops, digests, counts }: AreaOracles,
  member: Member,
): Work {
  const { self, thread, threads } = member;
  const { random } = self;
  const hooks = { onDrop: (text: string) => recordDrop(drops, text) };
  let reader = AreaReader.attach(handle, hooks);
  let source = sourceOf(reader);
  let order = new SenderOrder(threads);
  let hasEnded = false;
  const readSome = (): boolean => {
    if (hasEnded) return false;
    const texts = takeSome(source, callSize(member), member);
    hasEnded = texts.includes(END);
    for (const id of idsIn(texts, order)) {
      if (thread === RECORDER) record(ledger.deliveries, id);
      digests[thread] = scramble(digests[thread] + id);
      counts[thread]++;
      self.count("values");
    }
    return texts.length > 0;
  };
  return {
    step() {
      // A new reader may skip or repeat messages, which would spoil a survivor's digest.
      if (member.isVictim && random.chance(REJOIN_CHANCE)) {
        const next = AreaReader.attach(reader.share(), hooks);
        reader.close();
        source = sourceOf(reader = next);
        order = new SenderOrder(threads);
      }
      return random.chance(CLEANUP_CHANCE) ? reader.cleanup() > 0 : readSome();
    },
    finish() {
      while (!hasEnded) readSome();
      counts[thread] += reader.missed;
      self.count("missed", reader.missed);
      reader.close();
    },
  };
}
