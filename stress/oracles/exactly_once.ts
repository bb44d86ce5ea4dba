/** The oracle for "exactly once": a shared flag for every message id that may be sent. */
import { describeId, messageId, senderOf } from "./message_id.ts";
import { listSome, mustHold, Violation } from "./violation.ts";

export interface DeliveryTable {
  readonly senders: number;
  /** What is recorded, as in "5 was … twice". */
  readonly verb: string;
  readonly flags: Uint8Array;
}

/** A table for `senders` that send up to `maxPerSender` messages each. */
export function createDeliveryTable(
  senders: number,
  maxPerSender: number,
  verb = "delivered",
): DeliveryTable {
  const flags = new Uint8Array(
    new SharedArrayBuffer(senders * maxPerSender + 1),
  );
  return { senders, verb, flags };
}

export function record(
  { senders, verb, flags }: DeliveryTable,
  id: number,
): void {
  if (id === 0 || flags[id] === undefined) {
    throw new Violation(`invented: ${id} was ${verb}, but never sent`);
  }
  if (Atomics.exchange(flags, id, 1) !== 0) {
    throw new Violation(
      `doubled: ${describeId(senders, id)} was ${verb} twice`,
    );
  }
}

export function isRecorded({ flags }: DeliveryTable, id: number): boolean {
  return Atomics.load(flags, id) !== 0;
}

/** Checks that the table holds each sender's first `sent[sender]` ids, and no others. */
export function checkComplete(
  deliveries: DeliveryTable,
  sent: readonly number[],
): void {
  const { senders, verb, flags } = deliveries;
  const ends = sent.map((count, sender) => messageId(senders, sender, count));
  const lost: number[] = [];
  const invented: number[] = [];
  for (let id = 1; id < flags.length; id++) {
    const wasSent = id < ends[senderOf(senders, id)];
    if (wasSent !== isRecorded(deliveries, id)) {
      (wasSent ? lost : invented).push(id);
    }
  }
  const list = (ids: number[]) =>
    listSome(ids.map((id) => describeId(senders, id)));
  mustHold(
    lost.length === 0,
    () => `lost: sent, but never ${verb}: ${list(lost)}`,
  );
  mustHold(
    invented.length === 0,
    () => `invented: ${verb}, but never accepted: ${list(invented)}`,
  );
}
