/** What the one producer and the one consumer of a queue have in common. */
import type { PayloadSlots } from "../payload/slots.ts";
import type { PayloadType } from "../payload/types.ts";
import { REFUSED } from "../ring/claimer.ts";
import { SingleCursor } from "../ring/single_cursor.ts";
import { WasmCursor } from "../ring/wasm_cursor.ts";
import { compareExchangeOf } from "../runtime/wasm_atomics.ts";
import type { QueueCore } from "./core.ts";
import type { Ownership, User } from "./ownership.ts";
import type { Side } from "./sides.ts";

/**
 * One attachment's attempts on a side with one thread. They use its cursor, and leave all that is
 * rare to the attempts of the core, which claim.
 */
export abstract class SingleSide<T extends PayloadType> {
  readonly payloads: PayloadSlots<T>;
  protected readonly core: QueueCore<T>;
  protected readonly cursor: SingleCursor;
  readonly #side: Side;
  readonly #ownership: Ownership;
  readonly #user: User;
  #hasFoundNoRoom = false;

  constructor(core: QueueCore<T>, side: Side, ownership: Ownership) {
    this.payloads = core.payloads;
    this.core = core;
    const { memory, buffer } = core.region.handle;
    const exchange = compareExchangeOf(memory, buffer);
    this.cursor = exchange
      ? new WasmCursor(side.sequence, side.claimer, exchange)
      : new SingleCursor(side.sequence, side.claimer);
    this.#user = new WeakRef(this.cursor);
    this.#side = side;
    this.#ownership = ownership;
  }

  checkMayBlock(): void {
    this.core.checkMayBlock();
  }

  dispose(): void {
    this.cursor.stop();
    this.#ownership.leave(this.#user);
  }

  /** Throws unless this thread may use the side. */
  protected own(): void {
    this.core.checkAttached(this.#side.name);
    this.#ownership.take(this.#user);
  }

  /** How many slots the cursor may use, up to `most`. After 0, `mustClaim` comes next. */
  protected roomFor(most: number): number {
    const { cursor } = this;
    if (cursor.room >= most) return most;
    this.own();
    const room = cursor.refresh();
    this.#hasFoundNoRoom = room === 0;
    return room === REFUSED ? 0 : Math.min(room, most);
  }

  /** Whether the attempt is left to the core, for which this prepares. If not, it has failed. */
  protected mustClaim(): boolean {
    if (this.#hasFoundNoRoom && !this.core.mayHaveHoles) return false;
    this.#side.sequence.catchUp();
    return true;
  }
}
