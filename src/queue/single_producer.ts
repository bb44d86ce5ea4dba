import type { Encoded } from "../payload/slots.ts";
import type { PayloadType } from "../payload/types.ts";
import type { SingleCursor } from "../ring/single_cursor.ts";
import { putBlocking } from "../ring/sink.ts";
import type { StoreClaimer } from "../ring/store_claimer.ts";
import type { Condition } from "../wait/blocking_driver.ts";
import type { WaitOptions } from "../wait/deadline.ts";
import type { QueueCore } from "./core.ts";
import type { Ownership } from "./ownership.ts";
import { type Producer, PUSH_SIDE } from "./sides.ts";
import { SingleSide } from "./single_side.ts";

/** The pushes of a queue with `producers: "one"`. Those into a store claim, to get their bytes. */
export class SingleProducer<T extends PayloadType> extends SingleSide<T>
  implements Producer {
  readonly pusher: SingleCursor;
  readonly storeClaimer: StoreClaimer | undefined;
  readonly room: Condition;
  readonly writeOrderKey: string;

  constructor(core: QueueCore<T>, ownership: Ownership) {
    super(core, core.sides[PUSH_SIDE], ownership);
    this.pusher = this.cursor;
    this.storeClaimer = core.storeClaimer;
    this.room = core.room;
    this.writeOrderKey = core.writeOrderKey;
  }

  put(encoded: Encoded): boolean {
    return this.cursor.fillOne(this.payloads, encoded) ||
      this.putSlowly(encoded);
  }

  finishPush(encoded: Encoded, options: WaitOptions | undefined): void {
    if (!this.putSlowly(encoded)) putBlocking(this, "push", encoded, options);
  }

  putMany(batch: ArrayLike<Encoded>, from: number): number {
    const { core, cursor } = this;
    if (this.storeClaimer || from === batch.length) {
      this.own();
      return core.putMany(batch, from);
    }
    for (let count; (count = this.roomFor(batch.length - from)) > 0;) {
      const slot = core.ring.slotOf(cursor.position);
      this.payloads.writeMany(slot, batch, from, count);
      if (cursor.move(count)) return count;
    }
    return this.mustClaim() ? core.putMany(batch, from) : 0;
  }

  private putSlowly(encoded: Encoded): boolean {
    if (this.storeClaimer) {
      this.own();
      return this.core.put(encoded);
    }
    while (this.roomFor(1) > 0) {
      if (this.cursor.fillOne(this.payloads, encoded)) return true;
    }
    return this.mustClaim() && this.core.put(encoded);
  }
}
