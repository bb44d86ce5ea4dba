/** What the queue and the Area of `fault-kill` share: long strings, sent by every blocking form. */
import type { Sink, Source } from "../channels/area_as_queue.ts";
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
/** Slots of their own, or a store. */
export const SIZES: readonly { maxValueBytes?: number; maxBytes?: number }[] = [
  { maxValueBytes: MAX_TEXT_BYTES },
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

/** Makes one call that sends, and says whether it sent anything. */
export function sendSome(
  sink: Sink<"string">,
  ledger: Ledger,
  { thread, self }: Member,
): boolean {
  const { random } = self;
  const count = random.chance(0.5) ? 1 : random.between(2, MAX_BATCH);
  const waits = random.chance(0.7);
  return 0 < sending(ledger, thread, count, (ids) => {
    const texts = ids.map(longTextOf);
    if (!waits) {
      return count > 1 ? sink.tryPushMany(texts) : +sink.tryPush(texts[0]);
    }
    if (count > 1) sink.pushMany(texts);
    else sink.push(texts[0]);
    return count;
  });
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
  const waits = self.random.chance(0.7);
  if (most === 1) {
    const text = waits ? source.pop() : source.tryPop();
    return text === undefined ? [] : [text];
  }
  const into = new Array<string>(most).fill(END);
  return into.slice(0, waits ? source.popMany(into) : source.tryPopMany(into));
}

/** Checks that `texts` are whole and in order, and returns their ids. */
export function idsIn(texts: string[], order: SenderOrder): number[] {
  const ids = texts.filter((text) => text !== END).map(checkLongText);
  for (const id of ids) order.see(id);
  return ids;
}
