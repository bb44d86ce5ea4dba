/** An Area, as the thread that has ends of it gives them up, or cleans up after another. */
import type { Region } from "../memory/region.ts";
import { isChanging, TAKEN } from "../memory/thread_table.ts";
import type { PayloadType } from "../payload/types.ts";
import { IS_WORKER, threadId } from "../runtime/this_thread.ts";
import { type Ending, GRACE_MS } from "../threads/open_primitives.ts";
import type { OpenPrimitive } from "../threads/open_primitives.ts";
import { AreaCore, type AreaHooks } from "./core.ts";
import { EndTable } from "./end_table.ts";

export class OpenArea<T extends PayloadType> implements OpenPrimitive {
  readonly region: Region<"Area">;
  /** How many ends this thread has attached and not closed. */
  openEnds = 0;
  readonly #hooks: AreaHooks<T>;
  #view: AreaCore<T> | undefined;

  /** `hooks` run if this thread turns out to close the last end. */
  constructor(region: Region<"Area">, hooks: AreaHooks<T>) {
    this.region = region;
    this.#hooks = { onDrop: hooks.onDrop, onDestroy: hooks.onDestroy };
  }

  get isInUse(): boolean {
    return this.#ends.hasEnd();
  }

  /** An end that a worker has dropped stays open until it exits, and may be in another's way then. */
  release(): boolean {
    const own = threadId();
    return !IS_WORKER || this.openEnds === 0 ||
      !this.#ends.hasEnd(({ owner, status }) =>
        owner !== own || status !== TAKEN
      );
  }

  recover(ending: Ending): void {
    this.#ends.recover(ending);
  }

  interrupt(terminated: number): void {
    if (this.graceMsOf(terminated) === 0) return;
    this.#core.writes.markDamaged();
    this.#core.wakeAll();
  }

  /** A claim of drops does not count as a step, since `onDrop` may never return. */
  graceMsOf(terminated: number): number {
    let graceMs = 0;
    for (const table of this.#core.tables) {
      for (const place of table.placesOf(terminated)) {
        if (
          isChanging(place) || this.#core.writes.isClaiming(table, place.index)
        ) return Infinity;
        graceMs = GRACE_MS;
      }
    }
    return graceMs;
  }

  get #core(): AreaCore<T> {
    return this.#view ??= new AreaCore(this.region, this.#hooks);
  }

  get #ends(): EndTable<T> {
    return new EndTable(this.#core);
  }
}
