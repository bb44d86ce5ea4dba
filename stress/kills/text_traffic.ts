/** What the queues and the Areas of `fault-kill` share: long strings, sent by every blocking form. */
import type { Queue } from "../../mod.ts";
import type { Sink, Source } from "../channels/area_as_queue.ts";
import { sendOnce, takeOnce } from "../channels/call_styles.ts";
import { checkCapacity } from "../oracles/capacity.ts";
import { type Ledger, sending } from "../oracles/ledger.ts";
import {
  checkLongText,
  longTextOf,
  MAX_TEXT_BYTES,
} from "../oracles/long_text.ts";
import type { SenderOrder } from "../oracles/sender_order.ts";
import type { MainContext } from "../runner/scenario.ts";
import { type Counter, increment } from "../support/counter.ts";
import type { Member, Wave } from "./target.ts";

export const CAPACITIES = [1, 3, 16, 100];
export const MAX_BATCH = 8;
const WAIT_CHANCE = 0.7;
export const SLOTS = { maxValueBytes: MAX_TEXT_BYTES };
/** Slots of their own, or a store. */
export const SIZES: readonly { maxValueBytes?: number; maxBytes?: number }[] = [
  SLOTS,
  { maxBytes: 2 * MAX_TEXT_BYTES },
];

/** Follows the last value of a wave, since closing would end the primitive for later waves. */
export const END = "";

/** Whether each thread of `wave` sends. The others receive. */
export function chooseSenders(wave: Wave, main: MainContext): boolean[] {
  return Array.from(
    { length: wave.threads },
    (_, thread) =>
      thread < wave.survivors ? thread % 2 === 0 : main.random.chance(0.5),
  );
}

/** How many values the next call is to move. */
export function callSize({ self: { random } }: Member): number {
  return random.chance(0.5) ? 1 : random.between(2, MAX_BATCH);
}

/** Makes one call that sends, and says whether it sent anything. */
export function sendSome(
  sink: Sink<"string">,
  ledger: Ledger,
  member: Member,
  waits = member.self.random.chance(WAIT_CHANCE),
): boolean {
  const send = (ids: number[]) => sendOnce(sink, ids.map(longTextOf), waits);
  return sending(ledger, member.thread, callSize(member), send) > 0;
}

/** The last surviving sender to call this sends the {@linkcode END}. */
export function stopSending(
  sink: Sink<"string">,
  stopped: Counter,
  { survivors }: Member,
): void {
  if (increment(stopped) === survivors / 2) sink.push(END);
}

/** Makes one call that takes up to `most` values. */
export function takeSome(
  source: Source<"string">,
  most: number,
  { self }: Member,
): string[] {
  return takeOnce(source, "string", most, self.random.chance(WAIT_CHANCE));
}

/** Checks that an empty queue takes as many values as it should, and gives them back. */
export function checkQueueCapacity(queue: Queue<"string">): void {
  checkCapacity(queue.capacity, () => queue.tryPush(END), () => queue.tryPop());
}

/** Checks that `texts` are whole and in order, and returns their ids. */
export function idsIn(texts: string[], order: SenderOrder): number[] {
  const ids = texts.filter((text) => text !== END).map(checkLongText);
  for (const id of ids) order.see(id);
  return ids;
}
