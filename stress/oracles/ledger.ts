/**
 * The oracle for "a death loses at most the call in flight". Each thread notes every call before
 * and after it, so the notes hold wherever it is killed.
 *
 * | word of each thread | meaning                                                       |
 * | ------------------- | ------------------------------------------------------------- |
 * | `offered`           | how many values it has sent, or is sending                    |
 * | `sent`              | how many of those were accepted by calls that have returned   |
 * | `taking`            | the most values that it may have taken, and not recorded, now |
 */
import { sharedWords } from "../../src/harness/shared_words.ts";
import { createDeliveryTable, type DeliveryTable } from "./exactly_once.ts";
import { isRecorded, record } from "./exactly_once.ts";
import { describeId, messageId } from "./message_id.ts";
import { listSome, mustHold } from "./violation.ts";

const MAX_IDS = 2 ** 21;

export interface Ledger {
  readonly deliveries: DeliveryTable;
  readonly offered: Int32Array;
  readonly sent: Int32Array;
  readonly taking: Int32Array;
}

export function createLedger(threads: number, verb: string): Ledger {
  return {
    deliveries: createDeliveryTable(threads, maxPerSender(threads), verb),
    offered: sharedWords(threads),
    sent: sharedWords(threads),
    taking: sharedWords(threads),
  };
}

function maxPerSender(threads: number): number {
  return Math.floor(MAX_IDS / threads);
}

/**
 * Gives the next `count` ids of `thread` to `send`, which returns how many were accepted, and
 * returns that. Once the ids have run out, it sends nothing.
 */
export function sending(
  { offered, sent }: Ledger,
  thread: number,
  count: number,
  send: (ids: number[]) => number,
): number {
  const threads = sent.length;
  const before = Atomics.load(sent, thread);
  if (before + count > maxPerSender(threads)) return 0;
  const ids: number[] = [];
  for (let i = 0; i < count; i++) {
    ids.push(messageId(threads, thread, before + i));
  }
  Atomics.store(offered, thread, before + count);
  const accepted = send(ids);
  Atomics.store(sent, thread, before + accepted);
  Atomics.store(offered, thread, before + accepted);
  return accepted;
}

/** Records the ids, `most` at most, that `take` returns, and returns them too. */
export function receiving(
  { deliveries, taking }: Ledger,
  thread: number,
  most: number,
  take: () => number[],
): number[] {
  Atomics.store(taking, thread, most);
  const ids = take();
  for (const id of ids) record(deliveries, id);
  Atomics.store(taking, thread, 0);
  return ids;
}

/** Checks a channel that has been drained, and returns how many values the dead took with them. */
export function checkLedger(
  { deliveries, offered, sent, taking }: Ledger,
): number {
  const { senders, verb } = deliveries;
  // First, since a terminated thread that runs on may still record what it had taken.
  let excused = 0;
  for (let i = 0; i < senders; i++) excused += Atomics.load(taking, i);
  const lost: string[] = [];
  for (let sender = 0; sender < senders; sender++) {
    const accepted = Atomics.load(sent, sender);
    for (let i = 0; i < accepted; i++) {
      const id = messageId(senders, sender, i);
      if (!isRecorded(deliveries, id)) lost.push(describeId(senders, id));
    }
    const next = messageId(senders, sender, Atomics.load(offered, sender));
    mustHold(
      next >= deliveries.flags.length || !isRecorded(deliveries, next),
      `invented: ${describeId(senders, next)} was ${verb}, but never accepted`,
    );
  }
  mustHold(
    lost.length <= excused,
    () =>
      `lost: ${lost.length} sent, but never ${verb}, where the calls in flight ` +
      `explain ${excused}: ${listSome(lost)}`,
  );
  return lost.length;
}
