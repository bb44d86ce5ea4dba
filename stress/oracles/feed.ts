/**
 * The oracle for a broadcast whose readers may miss messages. Each reader logs a blank for every
 * message that it says it has missed. All logs end at the last message, so if `missed` is exact
 * after every read, they line up.
 */
import { describeId, senderOf } from "./message_id.ts";
import { SenderOrder } from "./sender_order.ts";
import { mustHold } from "./violation.ts";

const MISSED = 0;

/** What one reader has read or missed, up to the end. */
export interface FeedLog {
  readonly ids: readonly number[];
  /** The most messages that may have been written before it joined. */
  readonly mostBefore: number;
}

/** Keeps the log of one reader. */
export class FeedRecorder {
  readonly log: FeedLog;
  readonly #ids: number[] = [];
  readonly #order: SenderOrder;
  #missed = 0;

  constructor(writers: number, mostBefore: number) {
    this.log = { ids: this.#ids, mostBefore };
    this.#order = new SenderOrder(writers);
  }

  /** Call it after each read, with the reader's `missed`. */
  see(ids: readonly number[], missed: number): void {
    mustHold(
      missed >= this.#missed,
      () => `doubled: missed fell from ${this.#missed} to ${missed}`,
    );
    for (; this.#missed < missed; this.#missed++) this.#ids.push(MISSED);
    for (const id of ids) {
      this.#order.see(id);
      this.#ids.push(id);
    }
  }
}

/** Checks that `logs` account for all that each writer has `sent`, and agree on its order. */
export function checkFeed(
  logs: readonly FeedLog[],
  sent: readonly number[],
): void {
  const writers = sent.length;
  const total = sent.reduce((sum, count) => sum + count, 0);
  const idAt = new Map<number, number>();
  const positionOf = new Map<number, number>();
  logs.forEach(({ ids, mostBefore }, reader) => {
    const start = total - ids.length;
    mustHold(
      start >= 0 && start <= mostBefore,
      `lost or doubled: reader ${reader} read or missed ${ids.length} of ` +
        `${total} messages, and joined after ${mostBefore} at most`,
    );
    ids.forEach((id, i) => {
      if (id === MISSED) return;
      const position = start + i;
      const earlier = Math.ceil(id / writers) - 1;
      const later = sent[senderOf(writers, id)] - earlier - 1;
      mustHold(
        later >= 0,
        () => `invented: ${id} was read, but never accepted`,
      );
      mustHold(
        earlier <= position && position + later < total &&
          (idAt.get(position) ?? id) === id &&
          (positionOf.get(id) ?? position) === position,
        () =>
          `out of order: by the count of reader ${reader}, ` +
          `${describeId(writers, id)} was message ${position + 1}`,
      );
      idAt.set(position, id);
      positionOf.set(id, position);
    });
  });
}
