/** The collector's side of a marking. */
import { type Board, DEFAULT_SETTINGS, Desks, Tally } from "./inboxes.ts";
import { blankMarks } from "./marks.ts";
import type { ObjectModel, RootSource } from "./object_model.ts";
import { Sweeper } from "./sweeper.ts";
import { Tracer } from "./tracer.ts";

/** Limits on the collector's wait for other sweepers. */
export interface MarkingOptions {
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
export function markSerially(model: ObjectModel, roots: RootSource): void {
  blankMarks(model, 1);
  const tracer = new Tracer(model, { ...DEFAULT_SETTINGS, index: 0 });
  roots((ref) => tracer.visit(ref));
  while (tracer.hasWork) tracer.trace(DEFAULT_SETTINGS.stretch);
}

/** Whether the marks are safe from the sweepers of every earlier marking. */
export function isSettled(board: Board): boolean {
  return board.isClosed || new Desks(board).settle();
}

/** Marks all that `roots` reach, as sweeper 0 of an open and settled pool. */
export function markInParallel(
  board: Board,
  model: ObjectModel,
  roots: RootSource,
  options: MarkingOptions = {},
): Marking {
  const deadline = performance.now() + (options.timeoutMs ?? Infinity);
  const sweeper = new Sweeper(board, model, 0);
  const { desks } = sweeper;
  let complete = false;
  const stalled: number[] = [];
  blankMarks(model, desks.settings.count);
  desks.begin();
  try {
    roots((ref) => sweeper.addRoot(ref));
    let outcome: Outcome;
    do {
      sweeper.work();
      outcome = awaitOutcome(desks, deadline, options);
    } while (outcome === "work");
    complete = outcome === "complete";
    for (let i = 1; outcome === "late" && i < desks.settings.count; i++) {
      if (desks.isSweeping(i)) stalled.push(i);
    }
  } finally {
    if (!complete) desks.abort();
    desks.quit(0);
  }
  const forwarded = desks.total(Tally.forwarded);
  return { complete, forwarded, stolen: desks.total(Tally.stolen), stalled };
}

type Outcome = "work" | "complete" | "aborted" | "late";

function awaitOutcome(
  desks: Desks,
  deadline: number,
  { stallTimeoutMs, mayBlock = true }: MarkingOptions,
): Outcome {
  const stallMs = (stallTimeoutMs ?? desks.settings.stallTimeoutMs) || Infinity;
  let progress = -1;
  let stalledAt = Infinity;
  for (;;) {
    const running = desks.running;
    if (running <= 0) return running === 0 ? "complete" : "aborted";
    const now = performance.now();
    const stretches = desks.total(Tally.stretches);
    if (stretches !== progress) stalledAt = now + stallMs;
    progress = stretches;
    const leftMs = Math.min(deadline, stalledAt) - now;
    if (leftMs <= 0) return "late";
    // Waking early dates the last progress to within a quarter of the limit.
    const sleepMs = mayBlock ? Math.min(leftMs, stallMs / 4) : 0;
    if (desks.awaitWork(0, sleepMs)) return "work";
  }
}
