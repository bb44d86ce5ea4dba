/**
 * A push that makes its own room.
 *
 * On a full queue it claims the slot that the oldest value is still in: first as a push, and then
 * as a pop. In that order no other push can take the room, and a close comes wholly before or after.
 * No further push is claimed until that pop is finished, so if a consumer or a pause wins the second
 * claim, the first can be given back. A repair does the same for a thread that dies in between.
 */
import type { Encoded } from "../payload/slots.ts";
import type { PayloadType, PayloadValues } from "../payload/types.ts";
import { NO_NOTE } from "../ring/claim_notes.ts";
import { FLAGS } from "../ring/ring.ts";
import { DAMAGED } from "../ring/sequence.ts";
import { MAY_BLOCK } from "../runtime/blocking.ts";
import { DONE, mayAttemptAtOnce, retryInTurn } from "../wait/async_driver.ts";
import { settle } from "../wait/async_driver.ts";
import { backOff } from "../wait/backoff.ts";
import { block, type Condition } from "../wait/blocking_driver.ts";
import { checkWaitOptions, Deadline } from "../wait/deadline.ts";
import type { AsyncWaitOptions, Outcome } from "../wait/deadline.ts";
import type { WaitOptions } from "../wait/deadline.ts";
import type { QueueCore } from "./core.ts";
import type { Producer } from "./sides.ts";
import { SingleSequence } from "./single_sequence.ts";

/** The value that has been removed, or `DONE` if there was room. */
type Removed<T extends PayloadType> = PayloadValues[T] | typeof DONE;

/** The three forms of `forcePush`, for one attachment. */
export class ForcePush<T extends PayloadType> {
  readonly #core: QueueCore<T>;
  readonly #producer: Producer;

  /** Throws if the queue cannot do this. */
  constructor(method: string, core: QueueCore<T>, producer: Producer) {
    const [, pops] = core.sides;
    if (core.storeClaimer !== undefined) {
      throw new TypeError(
        `Cannot call ${method}: in a queue with maxBytes, one value may need the room of several; create it with maxValueBytes`,
      );
    }
    if (pops.sequence instanceof SingleSequence) {
      throw new TypeError(
        `Cannot call ${method}: it pops too, and the queue was created with consumers: "one"; use consumers: "many"`,
      );
    }
    this.#core = core;
    this.#producer = producer;
  }

  try(value: unknown): Outcome<PayloadValues[T] | undefined> | undefined {
    const removed = this.#attempt(this.#core.payloads.encode(value));
    return removed === undefined ? undefined : { value: valueOf(removed) };
  }

  block(value: unknown, options?: WaitOptions): PayloadValues[T] | undefined {
    checkWaitOptions("forcePush", options);
    const encoded = this.#core.payloads.encode(value);
    const removed = this.#attempt(encoded);
    return valueOf(
      removed === undefined ? this.#wait(encoded, options) : removed,
    );
  }

  /** Throws what it does not have to wait for. */
  inTurn(
    value: unknown,
    options?: AsyncWaitOptions,
  ): Promise<PayloadValues[T] | undefined> {
    const { payloads, writeOrderKey } = this.#core;
    const deadline = Deadline.ofAsync("forcePushAsync", options);
    const encoded = payloads.encode(value);
    const removed = mayAttemptAtOnce(writeOrderKey, deadline)
      ? this.#attempt(encoded)
      : undefined;
    if (removed !== undefined) return settle(removed, deadline);
    const kept = payloads.keep(encoded);
    const attempt = () => this.#attempt(kept);
    return retryInTurn(writeOrderKey, this.#condition(), deadline, attempt);
  }

  /** A thread that may not sleep spins: there is only a copy or a pause to wait for. */
  #wait(encoded: Encoded, options: WaitOptions | undefined): Removed<T> {
    this.#core.checkMayBlock();
    const kept = this.#core.payloads.keep(encoded);
    const deadline = Deadline.of("forcePush", options);
    const condition = this.#condition();
    const attempt = () => this.#attempt(kept);
    if (MAY_BLOCK) return block(condition, deadline, attempt, 0, 0, 0);
    for (let retries = 0;; retries++) {
      deadline.check(condition);
      backOff(retries);
      condition.arm!();
      const removed = attempt();
      if (removed !== undefined) return removed;
    }
  }

  #condition(): Condition {
    const { pause, room, filled } = this.#core;
    return pause.warning("a forcePush", {
      eventCount: pause.eventCount,
      holds: () => room.holds() || this.#frontIfFull() !== undefined,
      arm(): void {
        room.arm!();
        filled.arm!();
      },
      checkCaller: room.checkCaller,
      describe: () => {
        const [pushes, pops] = this.#core.sides;
        return (pushes.sequence.hasClaims && !pops.sequence.hasClaims
          ? filled
          : room).describe();
      },
    });
  }

  /** It fails only in a pause, and while another thread is copying the oldest value in or out. */
  #attempt(encoded: Encoded): Removed<T> | undefined {
    for (let retries = 0;; backOff(retries++)) {
      if (this.#producer.put(encoded)) return DONE;
      const front = this.#frontIfFull();
      if (front !== undefined) {
        const removed = this.#replace(front, encoded);
        if (removed !== undefined) return removed;
      } else if (!this.#core.room.holds()) {
        if (this.#frontIfFull() === undefined) return undefined;
      }
    }
  }

  /** The position of the oldest value, if the queue is full and nothing is in the way. */
  #frontIfFull(): number | undefined {
    const core = this.#core;
    const [{ sequence: pushes }, { sequence: pops }] = core.sides;
    const front = pops.claimWord;
    const isFull = (front & FLAGS) === 0 && pops.finished === front &&
      pushes.claimWord === (front + core.ring.lap | 0);
    return isFull && core.hasValueAt(front) ? front : undefined;
  }

  #replace(front: number, encoded: Encoded): Removed<T> | undefined {
    const { payloads, ring, sides } = this.#core;
    const [{ claimer: pusher, sequence: pushes }, { claimer: popper }] = sides;
    const start = front + ring.lap | 0;
    const slot = ring.slotOf(front);
    let copy;
    if (pushes instanceof SingleSequence) pushes.catchUp();
    popper.prepare();
    // It keeps the era of the pops, for a queue from which nobody else pops.
    popper.refreshLimit(front);
    try {
      if (!pusher.claimExactly(start, 1)) return undefined;
      if (popper.claimExactly(front, 1)) {
        copy = payloads.copy(slot);
        popper.finish(front);
      } else if (!this.#mayKeep(start) && this.#giveBack(start)) {
        return undefined;
      }
      payloads.write(slot, encoded);
      pusher.finish(start);
    } catch (error) {
      // With no stack left for a call.
      pusher.note[0] = popper.note[0] = NO_NOTE;
      pusher.version[0] = pusher.version[0] + 2 | DAMAGED;
      popper.version[0] = popper.version[0] + 2 | DAMAGED;
      throw error;
    }
    return copy === undefined ? DONE : payloads.decode(copy);
  }

  /** Whether the slot has come free, and before any close, after which the queue would be overfull. */
  #mayKeep(start: number): boolean {
    const core = this.#core;
    return core.pusher.roomAfter(start) > 0 && !core.closed;
  }

  /** False if a later push has been claimed, which shows that the slot has come free. */
  #giveBack(start: number): boolean {
    const core = this.#core;
    const [{ claimer, sequence }] = core.sides;
    // A repair that is under way may have missed the note. The claim is then left to the next.
    if (sequence.isDamaged) {
      Atomics.store(claimer.note, 0, NO_NOTE);
      sequence.markDamaged();
    } else if (!sequence.giveBack(start, core.ring.advance(start, 1))) {
      return false;
    }
    sequence.withdrawNote(claimer.note);
    core.wakeAll();
    return true;
  }
}

function valueOf<T extends PayloadType>(
  removed: Removed<T>,
): PayloadValues[T] | undefined {
  return removed === DONE ? undefined : removed;
}
