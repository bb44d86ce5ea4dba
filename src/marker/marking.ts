/** The collector's side of a marking. */
import { now } from "../runtime/clock.ts";
import { Counter } from "./work_counters.ts";
import { DEFAULT_SETTINGS } from "./pool_defaults.ts";
import type { PoolState } from "./pool_state.ts";
import { blankMarks } from "./marks.ts";
import type { ObjectModel, RootSource } from "./object_model.ts";
import { Sweeper } from "./sweeper.ts";
import { Tracer } from "./tracer.ts";

/** A marking that keeps the marks that there are, and does not trace those objects. It is often short. */
export interface YoungMarking {
  /** The objects and references that the collector scans before it wakes any sweeper. */
  readonly workAlone: number;
  /** All 0 at first, and then 1 for at least the pages in which it has marked. */
  readonly pageMarks: Uint8Array;
}

/** What to mark, and limits on the collector's wait for other sweepers. */
export interface MarkingOptions {
  readonly young?: YoungMarking;
  readonly timeoutMs?: number;
  /** Overrides the pool's setting. */
  readonly stallTimeoutMs?: number;
  /** False on a thread that may not sleep, which then polls. */
  readonly mayBlock?: boolean;
}

/** How a parallel marking went. */
export interface Marking {
  /** If false, the marks mean nothing, and may go on changing. */
  readonly complete: boolean;
  readonly forwarded: number;
  readonly stolen: number;
  /** The sweepers still at work when the collector gave up waiting. */
  readonly stalled: number[];
}

/** Marks all that `roots` reach, on this thread alone. */
export function markSerially(
  model: ObjectModel,
  roots: RootSource,
  young?: YoungMarking,
): void {
  const tracer = new Tracer(model, { ...DEFAULT_SETTINGS, index: 0 });
  if (young) tracer.traceBriefly(roots, young.workAlone, young.pageMarks);
  else {
    blankMarks(model, 1);
    roots((ref) => tracer.visit(ref));
  }
  while (tracer.hasWork) tracer.trace(DEFAULT_SETTINGS.quantum);
}

/** Whether the marks are safe from the sweepers of every earlier marking. */
export function isQuiescent(poolState: PoolState): boolean {
  return poolState.isClosed || poolState.inboxes().quiesce();
}

/** Marks all that `roots` reach, as sweeper 0 of an open pool that `isQuiescent`. */
export function markInParallel(
  poolState: PoolState,
  model: ObjectModel,
  roots: RootSource,
  options: MarkingOptions = {},
): Marking {
  const deadline = now() + (options.timeoutMs ?? Infinity);
  const sweeper = new Sweeper(poolState, model, 0);
  const { counters, inboxes } = sweeper;
  let complete = false;
  const stalled: number[] = [];
  const { young } = options;
  if (!young) blankMarks(model, inboxes.settings.count);
  counters.clear();
  inboxes.begin();
  try {
    // Blank marks that are kept may name the wrong sweeper, so young work spreads by stealing alone.
    if (young) {
      sweeper.tracer.traceBriefly(roots, young.workAlone, young.pageMarks);
    } else roots((ref) => sweeper.addRoot(ref));
    let outcome: Outcome;
    do {
      sweeper.work();
      outcome = awaitOutcome(sweeper, deadline, options);
    } while (outcome === "work");
    complete = outcome === "complete";
    for (let i = 1; outcome === "late" && i < inboxes.settings.count; i++) {
      if (inboxes.isWorking(i)) stalled.push(i);
    }
  } finally {
    if (!complete) inboxes.abort();
    inboxes.abandon(0);
  }
  const forwarded = counters.total(Counter.forwarded);
  return {
    complete,
    forwarded,
    stolen: counters.total(Counter.stolen),
    stalled,
  };
}

type Outcome = "work" | "complete" | "aborted" | "late";

function awaitOutcome(
  { counters, inboxes }: Sweeper,
  deadline: number,
  { stallTimeoutMs, mayBlock = true }: MarkingOptions,
): Outcome {
  const stallMs = (stallTimeoutMs ?? inboxes.settings.stallTimeoutMs) ||
    Infinity;
  let progress = -1;
  let stalledAt = Infinity;
  for (;;) {
    const running = inboxes.running;
    if (running <= 0) return running === 0 ? "complete" : "aborted";
    const time = now();
    const quanta = counters.total(Counter.quanta);
    if (quanta !== progress) stalledAt = time + stallMs;
    progress = quanta;
    const leftMs = Math.min(deadline, stalledAt) - time;
    if (leftMs <= 0) return "late";
    // Waking early dates the last progress to within a quarter of the limit.
    const sleepMs = mayBlock ? Math.min(leftMs, stallMs / 4) : 0;
    if (inboxes.awaitWork(0, sleepMs)) return "work";
  }
}
