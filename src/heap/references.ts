/**
 * Turns the references that users hold into granules and back.
 *
 * They are the same number, except in checked mode. There each object records the epoch of its
 * allocation, which changes from one collection to the next and which the sweep wipes when the
 * object dies. Users' references carry it in their spare high bits, so a stale one is told from the
 * next object in the same cell.
 */
import { refusal } from "../memory/checks.ts";
import * as termination from "../runtime/termination.ts";
import type { FastState } from "./fast_state.ts";
import type { SafepointState } from "./safepoint_state.ts";
import { EPOCH, type Space } from "./space.ts";

// Local constants, for the reason that accessors.ts gives.
const { MAY_RUN_ON, stopIfTerminated } = termination;

export class References {
  readonly #space: Space;
  readonly #safepointState: SafepointState;
  readonly #fast: FastState;
  readonly #checked: boolean;
  readonly #end: number;
  readonly #epochShift: number;

  constructor(space: Space, fast: FastState, safepointState: SafepointState) {
    this.#fast = fast;
    this.#space = space;
    this.#safepointState = safepointState;
    this.#checked = space.settings.checked !== 0;
    this.#end = space.marks.length;
    this.#epochShift = Math.max(31 - 8, 32 - Math.clz32(this.#end));
  }

  /** Validates `ref`, and takes the thread lock if the mutator was parked. */
  granuleOf(method: string, ref: number): number {
    if (MAY_RUN_ON) stopIfTerminated();
    return this.#fast.needsNoCheck(ref) ? ref : this.#check(method, ref);
  }

  /** Like `granuleOf`, where 0 is allowed. */
  granuleOrNull(method: string, ref: number): number {
    if (ref !== 0) return this.granuleOf(method, ref);
    this.#safepointState.enter(method);
    return 0;
  }

  refOf(granule: number): number {
    return this.#checked
      ? granule | this.#space.allocEpochs[granule] << this.#epochShift
      : granule;
  }

  /** The reference of an object that has just been made. */
  newRef(granule: number): number {
    return this.#checked ? this.#recordEpoch(granule) : granule;
  }

  #recordEpoch(granule: number): number {
    const { allocEpochs, control } = this.#space;
    const epochCount = (1 << 31 - this.#epochShift) - 1;
    allocEpochs[granule] = 1 + (control[EPOCH] >>> 0) % epochCount;
    return this.refOf(granule);
  }

  #check(method: string, ref: number): number {
    this.#safepointState.enter(method);
    const action = `call ${method}`;
    if (typeof ref !== "number") {
      throw new TypeError(refusal(action, "a reference is a number", ref));
    }
    const granule = this.#checked ? ref & (1 << this.#epochShift) - 1 : ref | 0;
    const inHeap = granule >= this.#fast.firstRef && granule < this.#end;
    const isLive = !this.#checked || this.#space.allocEpochs[granule] !== 0;
    if (inHeap && isLive && this.refOf(granule) === ref) return granule;
    const rule = ref === 0
      ? "the reference must not be null"
      : inHeap && this.#checked
      ? "the reference must be to a live object, but is stale (was a root missing?) or made up"
      : "the reference must be to an object of this heap";
    throw new RangeError(refusal(action, rule, ref));
  }
}
