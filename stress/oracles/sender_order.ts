import { describeId, senderOf } from "./message_id.ts";
import { Violation } from "./violation.ts";

/** The oracle for "in its sender's order", as one receiver sees it. */
export class SenderOrder {
  readonly #latest: number[];

  constructor(senders: number) {
    this.#latest = new Array(senders).fill(0);
  }

  see(id: number): void {
    if (id < 1) throw new Violation(`invented: ${id} was never sent`);
    const senders = this.#latest.length;
    const sender = senderOf(senders, id);
    const latest = this.#latest[sender];
    if (id <= latest) {
      throw new Violation(
        `${id === latest ? "doubled" : "out of order"}: ` +
          `${describeId(senders, id)} came after ${
            describeId(senders, latest)
          }`,
      );
    }
    this.#latest[sender] = id;
  }
}
