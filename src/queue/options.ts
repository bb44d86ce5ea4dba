/** The options of a queue, and where its parts lie. */
import { checkChoice } from "../memory/checks.ts";
import { CACHE_LINE_BYTES, CACHE_LINE_WORDS } from "../memory/region.ts";
import { checkMaxThreads, ThreadTable } from "../memory/thread_table.ts";
import type { PayloadType } from "../payload/types.ts";
import { FAILURE_CACHE_LINES, throwsOnFailure } from "../ring/failure.ts";
import type { FailureLayout } from "../ring/failure.ts";
import {
  dimensionsOf,
  RING_OPTIONS,
  type RingOptions,
} from "../ring/options.ts";
import {
  DIMENSION_WORDS,
  dimensionsIn,
  ringByteLength,
} from "../ring/ring_memory.ts";
import { SEQUENCE_WORDS } from "../ring/sequence.ts";
import { checkStallWarning } from "../wait/stall_warning.ts";
import type { StallWarningOptions } from "../wait/stall_warning.ts";

/** Options of a queue. */
export interface QueueOptions<T extends PayloadType>
  extends RingOptions<T>, StallWarningOptions {
  /**
   * How many attached threads have a place in the queue, up to 4096. More may use it, but
   * then a kill may stop it for good. Default 64.
   */
  maxThreads?: number;
  /**
   * `"one"` promises that one thread at a time pushes, which is faster. The first to do so has that
   * side until it disposes its attachment or ends, and any other gets an error. Default `"many"`.
   */
  producers?: "one" | "many";
  /** The same for pops. With `"one"`, `forcePush` is refused. */
  consumers?: "one" | "many";
}

export const PUSHES = 1 * CACHE_LINE_WORDS;
export const POPS = 2 * CACHE_LINE_WORDS;
export const FILLED_EVENT = 3 * CACHE_LINE_WORDS;
export const ROOM_EVENT = 4 * CACHE_LINE_WORDS;
export const PAUSE = 5 * CACHE_LINE_WORDS;
/** The slots are followed by the failure, and then by the table of threads. */
export const SLOTS = 6 * CACHE_LINE_WORDS;

// In the cache line of a sequence.
export const PRIVATE = SEQUENCE_WORDS;
export const OWNER = SEQUENCE_WORDS + 1;

const DEFAULT_MAX_THREADS = 64;
const CREATE = "create the Queue";
const OPTIONS = [
  ...RING_OPTIONS,
  "maxThreads",
  "stallWarningMs",
  "producers",
  "consumers",
];
const THREADS = ["many", "one"];

/** What a queue's header says, besides the dimensions of its ring. */
export interface QueueLayout extends FailureLayout {
  readonly stallWarningMs: number;
  readonly threadsAt: number;
  readonly maxThreads: number;
  readonly hasOneProducer: boolean;
  readonly hasOneConsumer: boolean;
}

/**
 * Validates `options`. A queue in a heap has no table of threads, and gives its own number of
 * `failureLines`.
 */
export function layOutQueue(
  options: Partial<QueueOptions<PayloadType>>,
  failureLines?: number,
): { byteLength: number; settings: number[] } {
  const dimensions = dimensionsOf(CREATE, options, OPTIONS);
  const { maxThreads = DEFAULT_MAX_THREADS } = options;
  const tableLines = failureLines === undefined
    ? ThreadTable.cacheLines(checkMaxThreads(CREATE, maxThreads))
    : 0;
  failureLines ??= FAILURE_CACHE_LINES;
  return {
    byteLength: ringByteLength(SLOTS, dimensions) +
      (failureLines + tableLines) * CACHE_LINE_BYTES,
    settings: [
      ...dimensions,
      failureLines,
      throwsOnFailure(CREATE, options),
      checkStallWarning(CREATE, options),
      maxThreads,
      checkChoice(CREATE, "producers", options.producers, THREADS),
      checkChoice(CREATE, "consumers", options.consumers, THREADS),
    ],
  };
}

/** Names the words of a queue's header. */
export function queueLayoutOf(settings: Int32Array): QueueLayout {
  const [
    failureLines,
    throwOnFailure,
    stallWarningMs,
    maxThreads,
    producers,
    consumers,
  ] = settings
    .subarray(DIMENSION_WORDS);
  const failureAt = ringByteLength(SLOTS, dimensionsIn(settings)) / 4;
  return {
    failureAt,
    failureLines,
    throwOnFailure: throwOnFailure === 1,
    stallWarningMs,
    threadsAt: failureAt + failureLines * CACHE_LINE_WORDS,
    maxThreads,
    hasOneProducer: THREADS[producers] === "one",
    hasOneConsumer: THREADS[consumers] === "one",
  };
}
