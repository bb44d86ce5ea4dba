/** One thread's place at a gate, and its holds, which all of its attachments share. */
import type { Region } from "../memory/region.ts";
import { FREE, isChanging } from "../memory/thread_table.ts";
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

  constructor(region: Region) {
    this.region = region;
    this.#view = new Gate(region);
  }

  get isInUse(): boolean {
    return !this.#view.threads.hasNone(({ status }) => status !== FREE);
  }

  /** The gate as this thread sees it. The first call takes a place. */
  join(): Gate {
    return this.#own ??= Gate.join(this.region);
  }

  release(): boolean {
    if (this.depth > 0 || this.requesting) return false;
    const place = this.#own && this.#view.threads.find(this.#own.id);
    this.#own = undefined;
    if (place !== undefined) this.#view.detach(place, false);
    return true;
  }

  recover({ threadId }: Ending): void {
    const gate = this.#view;
    // A heap has more to do first, and then does this itself.
    if (gate.isInHeap) return;
    for (const place of gate.threads.placesOf(threadId)) {
      gate.detach(place, true);
    }
  }

  interrupt(): void {
    this.#view.wakeAll();
  }

  graceMsOf(terminated: number): number {
    const places = this.#view.threads.placesOf(terminated);
    if (places.length === 0) return 0;
    return places.some(isChanging) ? Infinity : GRACE_MS;
  }
}
