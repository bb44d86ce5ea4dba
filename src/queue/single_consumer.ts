import { isNumbers } from "../payload/slots.ts";
import type { BatchTarget, PayloadType } from "../payload/types.ts";
import type { PayloadValues } from "../payload/types.ts";
import type { Failure } from "../ring/failure.ts";
import type { Ring } from "../ring/ring.ts";
import { takeBlocking } from "../ring/source.ts";
import type { Condition } from "../wait/blocking_driver.ts";
import type { WaitOptions } from "../wait/deadline.ts";
import type { QueueCore } from "./core.ts";
import type { Ownership } from "./ownership.ts";
import { type Consumer, POP_SIDE } from "./sides.ts";
import { SingleSide } from "./single_side.ts";

/** The pops of a queue with `consumers: "one"`. */
export class SingleConsumer<T extends PayloadType> extends SingleSide<T>
  implements Consumer<T> {
  readonly filled: Condition;
  readonly failure: Failure;
  readonly readOrderKey: string;
  private readonly ring: Ring;

  constructor(core: QueueCore<T>, ownership: Ownership) {
    super(core, core.sides[POP_SIDE], ownership);
    this.filled = core.filled;
    this.failure = core.failure;
    this.readOrderKey = core.readOrderKey;
    this.ring = core.ring;
  }

  get done(): boolean {
    return this.core.done;
  }

  take(): PayloadValues[T] | undefined {
    const { cursor, payloads } = this;
    while (cursor.isReady || this.roomFor(1) > 0) {
      const copy = payloads.copy(this.ring.slotOf(cursor.position));
      if (cursor.move(1)) return payloads.decode(copy);
    }
    return this.mustClaim() ? this.core.take() : undefined;
  }

  /** See `QueueCore.pop`. */
  pop(options: WaitOptions | undefined): PayloadValues[T] | undefined {
    const { cursor, payloads } = this;
    if (cursor.isReady) {
      const copy = payloads.copy(this.ring.slotOf(cursor.position));
      if (cursor.move(1)) return payloads.decode(copy);
    }
    return takeBlocking(this, "pop", options);
  }

  takeMany(into: BatchTarget<T>): number {
    const { cursor, payloads } = this;
    const most = Math.max(into.length, 1);
    for (let count; (count = this.roomFor(most)) > 0;) {
      const slot = this.ring.slotOf(cursor.position);
      let copies;
      if (isNumbers(into)) payloads.copyRun(slot, into, 0, count);
      else copies = payloads.copyMany(slot, count);
      if (!cursor.move(count)) continue;
      if (copies !== undefined) payloads.decodeMany(copies, into, 0, count);
      return count;
    }
    return this.mustClaim() ? this.core.takeMany(into) : 0;
  }
}
