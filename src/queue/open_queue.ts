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
import { threadId } from "../runtime/this_thread.ts";
import { type Ending, GRACE_MS } from "../threads/open_primitives.ts";
import type { OpenPrimitive } from "../threads/open_primitives.ts";
import { QueueCore } from "./core.ts";
import { POPS, PRIVATE, PUSHES, queueLayoutOf } from "./options.ts";
import { Ownership } from "./ownership.ts";
import { POP_SIDE, PUSH_SIDE } from "./sides.ts";

export class OpenQueue implements OpenPrimitive, ClaimNotes {
  readonly region: Region<"Queue">;
  readonly tables: readonly [ThreadTable];
  /** For each side, if it has one thread. */
  readonly ownerships: readonly (Ownership | undefined)[];
  readonly #threads: ThreadTable;
  #notes: Int32Array | undefined;
  #place: Place | undefined;

  constructor(region: Region<"Queue">) {
    const { threadsAt, maxThreads, hasOneProducer, hasOneConsumer } =
      queueLayoutOf(region.settings);
    this.region = region;
    this.ownerships = [
      hasOneProducer ? new Ownership(region.words, PUSHES) : undefined,
      hasOneConsumer ? new Ownership(region.words, POPS) : undefined,
    ];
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
    return Atomics.load(this.region.words, POPS + PRIVATE) !== 0;
  }

  release(): boolean {
    const threads = this.#threads;
    const place = this.#place;
    this.#releaseSides(threadId());
    if (place !== undefined) {
      threads.release(
        place,
        threadId(),
        false,
        () => eraseNotes(threads, place.index),
      );
    } else if (this.#notes !== undefined) {
      Atomics.sub(this.region.words, POPS + PRIVATE, 1);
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
    this.#releaseSides(ended);
    if (wasKilled && this.hasPrivate()) {
      warnOnce(
        `a worker was killed while more than ${threads.count} threads use a queue, which may stop it for good. Raise the option maxThreads.`,
      );
    }
  }

  interrupt(terminated: number): void {
    const core = this.#view();
    if (this.#threads.placesOf(terminated).length > 0) core.markDamaged();
    for (const side of this.#sidesOf(terminated)) {
      core.sides[side].sequence.requireClaims();
    }
    core.wakeAll();
  }

  graceMsOf(terminated: number): number {
    const threads = this.#threads;
    const core = this.#view();
    const places = threads.placesOf(terminated);
    const holdsNothing = places.length === 0 &&
      core.pause.holder !== terminated &&
      this.#sidesOf(terminated).length === 0;
    if (holdsNothing) return 0;
    return places.some((place) =>
        isChanging(place) || core.isInCall(threads, place.index)
      )
      ? Infinity
      : GRACE_MS;
  }

  #sidesOf(owner: number): number[] {
    return [PUSH_SIDE, POP_SIDE]
      .filter((side) => this.ownerships[side]?.owner === owner);
  }

  /** The cursor stops first, or a thread that runs on could move it beside the next owner. */
  #releaseSides(owner: number): void {
    for (const side of this.#sidesOf(owner)) {
      this.#view().sides[side].sequence.requireClaims();
      this.ownerships[side]!.release(owner);
    }
  }

  #takePlace(): Int32Array {
    const place = this.#place ??= this.#threads.take(threadId());
    if (place !== undefined) {
      return this.#notes = notesAt(this.#threads, place.index);
    }
    const notes = spareNotes(this.#threads);
    Atomics.add(this.region.words, POPS + PRIVATE, 1);
    return this.#notes = notes;
  }

  #view(): QueueCore<PayloadType> {
    return new QueueCore(this.region, this);
  }
}
