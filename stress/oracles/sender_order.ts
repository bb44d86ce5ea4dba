import { describeStamp, senderOf } from "./message_id.ts";
import { Violation } from "./violation.ts";

/** The oracle for "in its sender's order", as one receiver sees it. */
export class SenderOrder {
  readonly #latest: number[];

  constructor(senders: number) {
    this.#latest = new Array(senders).fill(0);
  }

  see(stamp: number): void {
    if (stamp < 1) throw new Violation(`invented: ${stamp} was never sent`);
    const senders = this.#latest.length;
    const sender = senderOf(senders, stamp);
    const latest = this.#latest[sender];
    if (stamp <= latest) {
      throw new Violation(
        `${stamp === latest ? "doubled" : "out of order"}: ` +
          `${describeStamp(senders, stamp)} came after ${
            describeStamp(senders, latest)
          }`,
      );
    }
    this.#latest[sender] = stamp;
  }
}
