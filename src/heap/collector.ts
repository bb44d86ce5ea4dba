/** One collection, with the world stopped: mark, sweep, and record what it cost. */
import { now } from "../runtime/clock.ts";
import {
  isQuiescent,
  markInParallel,
  markSerially,
  type YoungMarking,
} from "../marker/marking.ts";
import type { ObjectModel, RootSource } from "../marker/object_model.ts";
import { declareHint } from "../memory/hints.ts";
import type { ClaimNotes } from "../ring/claim_notes.ts";
import type { Deadline } from "../wait/deadline.ts";
import { MAY_BLOCK } from "../runtime/blocking.ts";
import { mayBeYoung, planNext } from "./generations.ts";
import { AREA, FREE, PAGE_BYTES, PAGE_SHIFT } from "./geometry.ts";
import { QUEUE, ROOTS } from "./geometry.ts";
import { MARKING_MODES, type MarkingMode } from "./options.ts";
import { visitRing } from "./channels/ring_object.ts";
import { visitRemembered } from "./remembered_set.ts";
import { visitRoots } from "./roots/root_chunks.ts";
import { CONSERVATIVE, EPOCH, EXACT, INCOMPLETE } from "./space.ts";
import { asWords, MARK_STATE, type Space } from "./space.ts";
import { type HeapStats, lastStats, writeStats } from "./stats.ts";
import { forgetOld, sweep } from "./sweep.ts";

/** Below this many bytes in use, marking is over before a sleeping sweeper is of any help. */
const PARALLEL_FROM_BYTES = 2 ** 21;
/** Most young markings scan fewer objects and references than this, and then wake no sweeper. */
const BRIEF_WORK = 2 ** 15;

/** The longest that a call which must not wait polls sweepers that make no progress. */
const AT_ONCE_STALL_MS = 50;

/** What a caller wants of a collection. */
export interface CollectionWish {
  /** Whether a young one will do. */
  readonly mayBeYoung: boolean;
  readonly marking?: MarkingMode;
}

/** What was asked of a collection. */
export interface CollectionRequest extends CollectionWish {
  /** When the world was asked to stop. */
  readonly since: number;
  readonly deadline: Deadline;
  /** Whether it comes from a call that never sleeps. */
  readonly atOnce: boolean;
}

/** What one marking covers, and where its marks go. */
interface Scope {
  readonly kind: HeapStats["kind"];
  readonly model: ObjectModel;
  /** Whether the marks are this thread's own, since a stalled sweeper may write to the shared ones. */
  readonly isPrivate: boolean;
  /** In ascending order, the pages that may hold roots or unmarked objects. */
  readonly pages: readonly number[];
  readonly pageMarks: Uint8Array;
}

/** How a complete marking was made. */
type MarkStats = Pick<HeapStats, "sweepers" | "forwarded" | "stolen">;

const SERIAL: MarkStats = { sweepers: 1, forwarded: 0, stolen: 0 };

export class Collector {
  /** The marks of this thread's last collection. */
  marks: Uint8Array;
  readonly #space: Space;
  readonly #notes: ClaimNotes;
  #pageMarks: Uint8Array | undefined;

  constructor(space: Space, notes: ClaimNotes) {
    this.#notes = notes;
    this.#space = space;
    this.marks = space.marks;
  }

  /** If it throws, nothing has been freed, and the next collection is a full one. */
  collect(request: CollectionRequest): HeapStats {
    const space = this.#space;
    const { control } = space;
    const started = now();
    const isYoung = mayBeYoung(space) && request.mayBeYoung;
    const wasExact = control[MARK_STATE] === EXACT;
    control[MARK_STATE] = INCOMPLETE;
    control[EPOCH]++;

    let scope = this.#scopeOf(isYoung, wasExact);
    let markStats = this.#mark(scope, request);
    if (markStats === undefined) {
      scope = this.#scopeOf(false, false);
      markStats = this.#markSerially(scope);
    }
    const marked = now();
    const { kind, model, pages, pageMarks, isPrivate } = scope;
    const last = lastStats(space.stats);
    const old = kind === "young"
      ? last
      : forgetOld(space, wasExact ? pages.length : space.kinds.length);
    const marks = this.marks = model.marks;
    const sweepResult = sweep(space, { marks, pageMarks }, pages, old);
    if (isPrivate) space.marks.set(marks);
    const swept = now();

    const pauseMs = swept - request.since;
    const stats = {
      ...last,
      ...sweepResult,
      ...markStats,
      kind,
      collections: last.collections + 1,
      youngCollections: last.youngCollections + Number(kind === "young"),
      pauseMs,
      markMs: marked - started,
      sweepMs: swept - marked,
      totalPauseMs: last.totalPauseMs + pauseMs,
      maxPauseMs: Math.max(last.maxPauseMs, pauseMs),
      totalForwarded: last.totalForwarded + markStats.forwarded,
      totalStolen: last.totalStolen + markStats.stolen,
    };
    writeStats(space.stats, stats);
    planNext(space, stats);
    control[MARK_STATE] = isPrivate ? CONSERVATIVE : EXACT;
    return stats;
  }

  /** Unless the marks `areExact`, those of free pages need clearing too. */
  #scopeOf(isYoung: boolean, areExact: boolean): Scope {
    const space = this.#space;
    const { kinds, marks } = space;
    const model = space.model();
    const isPrivate = !isQuiescent(space.poolState);
    const pageMarks = this.#pageMarks ??= new Uint8Array(kinds.length);
    if (isYoung && !isPrivate) {
      const pages = touchedPages(space);
      pageMarks.fill(0);
      return { kind: "young", model, isPrivate, pages, pageMarks };
    }
    pageMarks.fill(1);
    let end = kinds.length;
    while (kinds[end - 1] === FREE) end--;
    const pages = [];
    for (let page = 0; page < end; page++) pages.push(page);
    const length = end << PAGE_SHIFT;
    if (isPrivate) declareStalledSweeper(space);
    const used = isPrivate
      ? new Uint8Array(length)
      : marks.subarray(0, areExact ? length : marks.length);
    return {
      kind: "full",
      model: { ...model, marks: used },
      isPrivate,
      pages,
      pageMarks,
    };
  }

  #rootsOf({ kind, pages }: Scope): RootSource {
    const space = this.#space;
    return (visit) => {
      // First, since it scans any marked object in a set card, and young ones need no second scan.
      if (kind === "young") visitRemembered(space, pages, visit);
      const rings = [];
      for (let i = 0; i < pages.length; i++) {
        const kind = space.kinds[pages[i]];
        if (kind === ROOTS) visitRoots(space, pages[i], visit);
        else if (kind === QUEUE || kind === AREA) rings.push(pages[i]);
      }
      // After the roots: an attachment that closes meanwhile passes from a root to its ring's count.
      for (const page of rings) visitRing(space, page, this.#notes, visit);
    };
  }

  /** Undefined if a parallel marking has failed. */
  #mark(scope: Scope, request: CollectionRequest): MarkStats | undefined {
    const { poolState, settings, firstPage } = this.#space;
    const marking = request.marking ?? MARKING_MODES[settings.marking];
    const bytes = (scope.pages.length - firstPage) * PAGE_BYTES;
    const wantsPool = marking === "parallel" ||
      (marking === "auto" && bytes >= PARALLEL_FROM_BYTES);
    const hasPool = wantsPool && !scope.isPrivate && poolState.isOpen &&
      poolState.settings.count > 1;
    if (!hasPool) return this.#markSerially(scope);
    const workAlone = marking === "auto" ? BRIEF_WORK : 0;
    return this.#markInParallel(scope, request, workAlone);
  }

  #markSerially(scope: Scope): MarkStats {
    markSerially(scope.model, this.#rootsOf(scope), youngOf(scope, BRIEF_WORK));
    return SERIAL;
  }

  #markInParallel(
    scope: Scope,
    { deadline, atOnce }: CollectionRequest,
    workAlone: number,
  ): MarkStats | undefined {
    const space = this.#space;
    const { complete, forwarded, stolen, stalled } = markInParallel(
      space.poolState,
      scope.model,
      this.#rootsOf(scope),
      {
        young: youngOf(scope, workAlone),
        ...atOnce
          ? { stallTimeoutMs: AT_ONCE_STALL_MS, mayBlock: false }
          : { timeoutMs: deadline.remainingMs, mayBlock: MAY_BLOCK },
      },
    );
    if (complete) {
      return { sweepers: space.poolState.settings.count, forwarded, stolen };
    }
    const last = lastStats(space.stats);
    const failedMarkings = last.failedMarkings + 1;
    writeStats(space.stats, { ...last, failedMarkings });
    declareStalledSweeper(space);
    deadline.check({
      describe: () =>
        `marking to end (sweeper ${stalled.join(", ") || "unknown"})`,
    });
  }
}

function youngOf(
  { kind, pageMarks }: Scope,
  workAlone: number,
): YoungMarking | undefined {
  return kind === "young" ? { workAlone, pageMarks } : undefined;
}

function touchedPages({ touched }: Space): number[] {
  const fours = asWords(touched);
  const pages = [];
  for (let four = 0; four < fours.length; four++) {
    if (fours[four] === 0) continue;
    for (let page = 4 * four; page < 4 * four + 4; page++) {
      if (touched[page] !== 0) pages.push(page);
    }
  }
  return pages;
}

function declareStalledSweeper({ words, owners, marks }: Space): void {
  const reason = "a stalled sweeper's marks only keep free cells from use";
  declareHint?.(words, 0, words.length, reason);
  declareHint?.(owners, 0, owners.length, reason);
  declareHint?.(marks, 0, marks.length, reason, "any");
}
