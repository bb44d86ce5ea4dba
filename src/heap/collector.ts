/** One collection, with the world stopped: clear the marks, mark, sweep, and record what it cost. */
import { now } from "../runtime/clock.ts";
import {
  isQuiescent,
  markInParallel,
  markSerially,
} from "../marker/marking.ts";
import type { RootSource } from "../marker/object_model.ts";
import { declareHint } from "../memory/hints.ts";
import type { ClaimNotes } from "../ring/claim_notes.ts";
import type { Deadline } from "../wait/deadline.ts";
import { MAY_BLOCK } from "../runtime/blocking.ts";
import { AREA, FREE, PAGE_BYTES, PAGE_SHIFT } from "./geometry.ts";
import { QUEUE, ROOTS } from "./geometry.ts";
import { MARKING_MODES, type MarkingMode } from "./options.ts";
import { visitRing } from "./channels/ring_object.ts";
import { visitRoots } from "./roots/root_chunks.ts";
import type { Space } from "./space.ts";
import { type HeapStats, lastStats, writeStats } from "./stats.ts";
import { sweep } from "./sweep.ts";

/** Below this many bytes in use, marking is over before a sleeping sweeper is of any help. */
const PARALLEL_FROM_BYTES = 2 ** 20;

/** The longest that a call which must not wait polls sweepers that make no progress. */
const AT_ONCE_STALL_MS = 50;

/** What was asked of a collection. */
export interface CollectionRequest {
  /** When the world was asked to stop. */
  readonly since: number;
  readonly deadline: Deadline;
  readonly marking?: MarkingMode;
  /** Whether it comes from a call that never sleeps. */
  readonly atOnce: boolean;
}

/** How a complete marking was made. */
type MarkStats = Pick<HeapStats, "sweepers" | "forwarded" | "stolen">;

const SERIAL: MarkStats = { sweepers: 1, forwarded: 0, stolen: 0 };

export class Collector {
  /** The marks of this thread's last collection. */
  marks: Uint8Array;
  readonly #space: Space;
  readonly #notes: ClaimNotes;
  /** The pages from here on are free. */
  #end = 0;

  constructor(space: Space, notes: ClaimNotes) {
    this.#notes = notes;
    this.#space = space;
    this.marks = space.marks;
  }

  /** If it throws, nothing has been freed. */
  collect(request: CollectionRequest): HeapStats {
    const space = this.#space;
    const { kinds } = space;
    this.#end = kinds.length;
    while (kinds[this.#end - 1] === FREE) this.#end--;

    const started = now();
    const markStats = this.#mark(request);
    const marked = now();
    const sweepResult = sweep(space, this.marks, this.#end);
    const swept = now();

    const last = lastStats(space.stats);
    const pauseMs = swept - request.since;
    const stats = {
      ...last,
      ...sweepResult,
      ...markStats,
      collections: last.collections + 1,
      pauseMs,
      markMs: marked - started,
      sweepMs: swept - marked,
      totalPauseMs: last.totalPauseMs + pauseMs,
      maxPauseMs: Math.max(last.maxPauseMs, pauseMs),
      totalForwarded: last.totalForwarded + markStats.forwarded,
      totalStolen: last.totalStolen + markStats.stolen,
    };
    writeStats(space.stats, stats);
    return stats;
  }

  readonly #roots: RootSource = (visit) => {
    const space = this.#space;
    const rings = [];
    for (let page = 0; page < this.#end; page++) {
      const kind = space.kinds[page];
      if (kind === ROOTS) visitRoots(space, page, visit);
      else if (kind === QUEUE || kind === AREA) rings.push(page);
    }
    // After the roots: an attachment that closes meanwhile passes from a root to its ring's count.
    for (const page of rings) visitRing(space, page, this.#notes, visit);
  };

  #mark(request: CollectionRequest): MarkStats {
    const space = this.#space;
    if (this.#takeMarks() && this.#wantsPool(request.marking)) {
      const markStats = this.#markInParallel(request);
      if (markStats !== undefined) return markStats;
      this.#takeMarks();
    }
    markSerially(space.model(this.marks), this.#roots);
    return SERIAL;
  }

  /** Gets marks: the shared ones, unless a stalled sweeper might still write to those. */
  #takeMarks(): boolean {
    const { poolState, marks } = this.#space;
    const length = this.#end << PAGE_SHIFT;
    const shared = isQuiescent(poolState);
    if (!shared && declareHint) {
      for (const part of [this.#space.words, this.#space.owners]) {
        declareHint(
          part,
          0,
          part.length,
          "a stalled sweeper writes only marks that nobody uses",
        );
      }
    }
    this.marks = shared ? marks.subarray(0, length) : new Uint8Array(length);
    return shared;
  }

  #wantsPool(marking: MarkingMode | undefined): boolean {
    const { poolState, settings, firstPage } = this.#space;
    marking ??= MARKING_MODES[settings.marking];
    const isLarge = (this.#end - firstPage) * PAGE_BYTES >= PARALLEL_FROM_BYTES;
    return (marking === "parallel" || (marking === "auto" && isLarge)) &&
      poolState.isOpen && poolState.settings.count > 1;
  }

  #markInParallel(
    { deadline, atOnce }: CollectionRequest,
  ): MarkStats | undefined {
    const space = this.#space;
    const { complete, forwarded, stolen, stalled } = markInParallel(
      space.poolState,
      space.model(this.marks),
      this.#roots,
      atOnce
        ? { stallTimeoutMs: AT_ONCE_STALL_MS, mayBlock: false }
        : { timeoutMs: deadline.remainingMs, mayBlock: MAY_BLOCK },
    );
    if (complete) {
      return { sweepers: space.poolState.settings.count, forwarded, stolen };
    }
    const last = lastStats(space.stats);
    const failedMarkings = last.failedMarkings + 1;
    writeStats(space.stats, { ...last, failedMarkings });
    deadline.check({
      describe: () =>
        `marking to end (sweeper ${stalled.join(", ") || "unknown"})`,
    });
  }
}
