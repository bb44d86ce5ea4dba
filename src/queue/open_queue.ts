/**
 * One thread's place in a queue, where it notes its claims.
 *
 * | word      | written by        | meaning                                       |
 * | --------- | ----------------- | --------------------------------------------- |
 * | `private` | those it counts   | how many threads found no place, and go without |
 */
import type { Region } from "../memory/region.ts";
import {
  FREE,
  isChanging,
  type Place,
  ThreadTable,
} from "../memory/thread_table.ts";
import { warnOnce } from "../memory/warnings.ts";
import type { PayloadType } from "../payload/types.ts";
import {
  type ClaimNotes,
  eraseNotes,
  notesAt,
  spareNotes,
} from "../ring/claim_notes.ts";
import { SEQUENCE_WORDS } from "../ring/sequence.ts";
import { threadId } from "../runtime/this_thread.ts";
import { type Ending, GRACE_MS } from "../threads/open_primitives.ts";
import type { OpenPrimitive } from "../threads/open_primitives.ts";
import { QueueCore } from "./core.ts";
import { POPS, queueLayoutOf } from "./options.ts";

const PRIVATE = POPS + SEQUENCE_WORDS;

export class OpenQueue implements OpenPrimitive, ClaimNotes {
  readonly region: Region<"Queue">;
  readonly tables: readonly [ThreadTable];
  readonly #threads: ThreadTable;
  #notes: Int32Array | undefined;
  #place: Place | undefined;

  constructor(region: Region<"Queue">) {
    const { threadsAt, maxThreads } = queueLayoutOf(region.settings);
    this.region = region;
    this.#threads = new ThreadTable(region.words, threadsAt, maxThreads);
    this.tables = [this.#threads];
  }

  get isInUse(): boolean {
    return !this.#threads.hasNone(({ status }) => status !== FREE);
  }

  own(): Int32Array {
    return this.#notes ?? this.#takePlace();
  }

  hasPrivate(): boolean {
    return Atomics.load(this.region.words, PRIVATE) !== 0;
  }

  release(): boolean {
    const threads = this.#threads;
    const place = this.#place;
    if (place !== undefined) {
      threads.release(
        place,
        threadId(),
        false,
        () => eraseNotes(threads, place.index),
      );
    } else if (this.#notes !== undefined) {
      Atomics.sub(this.region.words, PRIVATE, 1);
      this.#view().repair();
    }
    this.#notes = this.#place = undefined;
    return true;
  }

  recover({ threadId: ended, wasKilled }: Ending): void {
    const core = this.#view();
    const threads = this.#threads;
    for (const place of threads.placesOf(ended)) {
      threads.release(place, threadId(), true, () => {
        eraseNotes(threads, place.index);
        if (wasKilled) core.markDamaged();
      });
    }
    if (ended === threadId()) this.release();
    core.recover(ended);
    if (wasKilled && this.hasPrivate()) {
      warnOnce(
        `a worker was killed while more than ${threads.count} threads use a queue, which may stop it for good. Raise the option maxThreads.`,
      );
    }
  }

  interrupt(terminated: number): void {
    const core = this.#view();
    if (this.#threads.placesOf(terminated).length > 0) core.markDamaged();
    core.wakeAll();
  }

  graceMsOf(terminated: number): number {
    const threads = this.#threads;
    const core = this.#view();
    const places = threads.placesOf(terminated);
    if (places.length === 0 && core.pause.holder !== terminated) return 0;
    return places.some((place) =>
        isChanging(place) || core.isInCall(threads, place.index)
      )
      ? Infinity
      : GRACE_MS;
  }

  #takePlace(): Int32Array {
    const place = this.#place ??= this.#threads.take(threadId());
    if (place !== undefined) {
      return this.#notes = notesAt(this.#threads, place.index);
    }
    const notes = spareNotes(this.#threads);
    Atomics.add(this.region.words, PRIVATE, 1);
    return this.#notes = notes;
  }

  #view(): QueueCore<PayloadType> {
    return new QueueCore(this.region, this);
  }
}
