/** The oracle for "exactly once": a shared mark for every stamp that may be sent. */
import { describeStamp, senderOf, stampOf } from "./message_id.ts";
import { listSome, mustHold, Violation } from "./violation.ts";

export interface Tally {
  readonly senders: number;
  /** What is tallied, as in "5 was … twice". */
  readonly verb: string;
  readonly marks: Uint8Array;
}

/** A tally for `senders` that send up to `mostEach` stamps each. */
export function createTally(
  senders: number,
  mostEach: number,
  verb = "delivered",
): Tally {
  const marks = new Uint8Array(new SharedArrayBuffer(senders * mostEach + 1));
  return { senders, verb, marks };
}

export function record({ senders, verb, marks }: Tally, stamp: number): void {
  if (stamp === 0 || marks[stamp] === undefined) {
    throw new Violation(`invented: ${stamp} was ${verb}, but never sent`);
  }
  if (Atomics.exchange(marks, stamp, 1) !== 0) {
    throw new Violation(
      `doubled: ${describeStamp(senders, stamp)} was ${verb} twice`,
    );
  }
}

export function isRecorded({ marks }: Tally, stamp: number): boolean {
  return Atomics.load(marks, stamp) !== 0;
}

/** Checks that the tally holds each sender's first `sent[sender]` stamps, and no others. */
export function checkComplete(tally: Tally, sent: readonly number[]): void {
  const { senders, verb, marks } = tally;
  const ends = sent.map((count, sender) => stampOf(senders, sender, count));
  const lost: number[] = [];
  const invented: number[] = [];
  for (let stamp = 1; stamp < marks.length; stamp++) {
    const wasSent = stamp < ends[senderOf(senders, stamp)];
    if (wasSent !== isRecorded(tally, stamp)) {
      (wasSent ? lost : invented).push(stamp);
    }
  }
  const list = (stamps: number[]) =>
    listSome(stamps.map((stamp) => describeStamp(senders, stamp)));
  mustHold(
    lost.length === 0,
    () => `lost: sent, but never ${verb}: ${list(lost)}`,
  );
  mustHold(
    invented.length === 0,
    () => `invented: ${verb}, but never accepted: ${list(invented)}`,
  );
}
