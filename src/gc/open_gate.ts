/**
 * One thread's place at a gate, and its holds, which all of its attachments share.
 *
 * A thread keeps its id until it has disposed every attachment, whenever the runtime collects one
 * that it has merely dropped. Its memory must go all the same, so only the place records this.
 */
import type { Region } from "../memory/region.ts";
import {
  DROPPED,
  isAvailable,
  isChanging,
  TAKEN,
} from "../memory/thread_table.ts";
import { threadId } from "../runtime/this_thread.ts";
import { type Ending, GRACE_MS } from "../threads/open_primitives.ts";
import type { OpenPrimitive } from "../threads/open_primitives.ts";
import { Gate } from "./gate.ts";

export class OpenGate implements OpenPrimitive {
  readonly region: Region;
  depth = 0;
  /** From the start of a request for GC until its hold is released. */
  requesting = false;
  /**
   * From the start of a request until it is granted. Meanwhile a collection may run although this
   * thread holds the thread lock.
   */
  waiting = false;
  /** It acts for no thread. */
  readonly #view: Gate;
  #own: Gate | undefined;
  /** Whether this thread has come back to a place that it had dropped. */
  #hasRejoined = false;

  constructor(region: Region) {
    this.region = region;
    this.#view = new Gate(region);
  }

  get isInUse(): boolean {
    return !this.#view.threads.surelyHasNone((place) => !isAvailable(place));
  }

  /** The gate as this thread sees it. The first call takes a place. */
  join(): Gate {
    return this.#own ??= this.#rejoin() ?? Gate.join(this.region);
  }

  /** Whether the status word of `gate` is still this thread's to write. */
  owns(gate: Gate): boolean {
    return gate === this.#own && gate.threads.find(gate.id) !== undefined;
  }

  release(wasDropped: boolean): boolean {
    if (this.depth > 0 || this.requesting) return false;
    const gate = this.#own;
    this.#own = undefined;
    const place = gate?.threads.find(gate.id);
    if (gate === undefined || place === undefined) return true;
    if (wasDropped || this.#hasRejoined) {
      // An async call of a disposed attachment may still be deferred.
      gate.threads.drop(place, () => gate.cancelDeferral());
    } else {
      gate.detach(place, false);
    }
    return true;
  }

  recover(ending: Ending): void {
    const gate = this.#view;
    // A heap has more to do first, and then does this itself.
    if (gate.isInHeap) return;
    for (const place of gate.threads.placesOf(ending.threadId)) {
      gate.detach(place, true);
    }
  }

  interrupt(): void {
    this.#view.wakeAll();
  }

  graceMsOf(terminated: number): number {
    const places = this.#view.threads.placesOf(terminated);
    if (places.every(isAvailable)) return 0;
    return places.some(isChanging) ? Infinity : GRACE_MS;
  }

  #rejoin(): Gate | undefined {
    const { threads } = this.#view;
    const dropped = threads.placesOf(threadId())
      .find(({ status }) => status === DROPPED);
    const place = dropped && threads.change(dropped, TAKEN, dropped.owner);
    this.#hasRejoined = place !== undefined;
    return place && new Gate(this.region, place.id);
  }
}
