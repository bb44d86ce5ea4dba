/**
 * A heap, as a thread that ends gives it up, or as another cleans up after it.
 *
 * Nothing here takes the thread lock or waits. A mutator's rings are among its roots, so they stay
 * where they are until those go, which comes last but for its place in the lock.
 */
import { Gate } from "../gc/gate.ts";
import type { Region } from "../memory/region.ts";
import { FREE, isChanging, type Place } from "../memory/thread_table.ts";
import { eraseNotes } from "../ring/claim_notes.ts";
import { type Ending, GRACE_MS } from "../threads/open_primitives.ts";
import type { OpenPrimitive } from "../threads/open_primitives.ts";
import {
  allRings,
  recoverRing,
  ringsRootedBy,
} from "./channels/ring_object.ts";
import { dropKeptRoots, keepRoots } from "./roots/kept_roots.ts";
import { dropRoots } from "./roots/root_chunks.ts";
import { Space } from "./space.ts";

/** Only a collection is a step that a thread can be seen to be in; zeroing a large object is not. */
const GRACE_MS_PER_BYTE = 1 / 2 ** 20;

export class OpenHeap implements OpenPrimitive {
  readonly region: Region<"Heap">;
  readonly #space: Space;
  readonly #gate: Gate;

  constructor(region: Region<"Heap">) {
    this.region = region;
    this.#space = new Space(region);
    this.#gate = new Gate(this.#space.lockRegion());
  }

  get isInUse(): boolean {
    return !this.#gate.threads.hasNone(({ status }) => status !== FREE);
  }

  release(): boolean {
    return true;
  }

  recover(ending: Ending): void {
    const gate = this.#gate;
    for (const place of gate.threads.placesOf(ending.threadId)) {
      // A program may go on using what a worker had rooted when it parked and then left.
      const keepsRoots = !ending.wasKilled && !gate.isInside(place.index);
      gate.detach(place, true, () => {
        this.#recoverRings(place, ending, true);
        if (keepsRoots) keepRoots(this.#space, place.id);
        // `evict` forgets the id and then looks for kept roots, so one of the two drops them.
        if (gate.threads.isForgotten(place.id)) {
          dropKeptRoots(this.#space, place.id);
        }
        dropRoots(this.#space, place.id);
      });
    }
    this.#space.poolState.stopIfOpenedBy(ending.threadId);
  }

  /** Releases the mutator `id`, but not its ends of Areas, which have ids of their own. */
  evict(id: number): boolean {
    const gate = this.#gate;
    const wasThere = gate.evict(id, (place) => {
      const ending = {
        threadId: place.owner,
        wasKilled: gate.isInside(place.index),
        failure: undefined,
      };
      this.#recoverRings(place, ending, false);
      // Before a collection can start: the thread may have died with a chunk of roots half set up.
      dropRoots(this.#space, id);
    });
    const hadKeptRoots = dropKeptRoots(this.#space, id);
    return wasThere || (hadKeptRoots && !gate.threads.isRecent(id));
  }

  /** One that sleeps on a ring is parked. It holds nobody up, and `recover` wakes it. */
  interrupt(): void {}

  graceMsOf(terminated: number): number {
    const gate = this.#gate;
    const places = gate.threads.placesOf(terminated);
    if (places.length === 0) return 0;
    return places.some((place) =>
        isChanging(place) || gate.isCollecting(place.index)
      )
      ? Infinity
      : GRACE_MS + this.#space.maxBytes * GRACE_MS_PER_BYTE;
  }

  #recoverRings(place: Place, ending: Ending, closesEnds: boolean): void {
    const space = this.#space;
    const gate = this.#gate;
    eraseNotes(gate.threads, place.index);
    // A collector cleans every Area. No other collection can free one until its own is called off.
    const pages = gate.isCollecting(place.index)
      ? allRings(space)
      : ringsRootedBy(space, place.id);
    for (const page of pages) {
      recoverRing(space, page, ending, closesEnds);
    }
  }
}
