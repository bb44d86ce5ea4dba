/**
 * The statistics of the last collection, which any thread may read without a lock.
 *
 * | word         | written by    | meaning                              |
 * | ------------ | ------------- | ------------------------------------ |
 * | `version`    | the collector | its low bit names the current record |
 * | `record` × 2 | the collector | each field as a float64              |
 *
 * The collector fills the other record and then raises the version, so no reader waits for it.
 */

/** What the last collection found and cost, and totals since the heap was made. */
export interface HeapStats {
  /**
   * Whether it was of the whole heap, as with `collect()`, or only of the objects made since the one
   * before. A young one counts all older objects as live.
   */
  readonly kind: "full" | "young";
  /** Collections completed, of both kinds. */
  readonly collections: number;
  /** Those of them that were young. */
  readonly youngCollections: number;
  /** Objects that survived, weak cells included. */
  readonly liveObjects: number;
  /** The cells and pages that they take. */
  readonly liveBytes: number;
  /** Free pages, and free cells in the other pages. */
  readonly freeBytes: number;
  /** From the request to stop until the sweep ended. */
  readonly pauseMs: number;
  /** Time spent clearing the marks and marking. */
  readonly markMs: number;
  /** Time spent in the sweep. */
  readonly sweepMs: number;
  /** The sum of all pauses. */
  readonly totalPauseMs: number;
  /** The longest pause. */
  readonly maxPauseMs: number;
  /** Threads that could mark: 1 if marking was serial. */
  readonly sweepers: number;
  /** References sent to the sweeper of their page. */
  readonly forwarded: number;
  /** Objects that an idle sweeper took over from a busy one. */
  readonly stolen: number;
  /** The sum of `forwarded` over all collections. */
  readonly totalForwarded: number;
  /** The sum of `stolen` over all collections. */
  readonly totalStolen: number;
  /** Parallel markings thrown away, because a sweeper failed or stalled or time ran out. */
  readonly failedMarkings: number;
}

const FIELDS = [
  "collections",
  "youngCollections",
  "liveObjects",
  "liveBytes",
  "freeBytes",
  "pauseMs",
  "markMs",
  "sweepMs",
  "totalPauseMs",
  "maxPauseMs",
  "sweepers",
  "forwarded",
  "stolen",
  "totalForwarded",
  "totalStolen",
  "failedMarkings",
] as const satisfies (keyof HeapStats)[];

const VERSION = 0;
/** After the numbers: 1 if it was young. */
const KIND = FIELDS.length;
const RECORD_WORDS = 2 * (KIND + 1);
export const STATS_WORDS = 1 + 2 * RECORD_WORDS;

const values = new Float64Array(KIND + 1);
const halves = new Int32Array(values.buffer);

function recordAt(version: number): number {
  return 1 + (version & 1) * RECORD_WORDS;
}

/** For the collector, whose lock orders these plain reads after the last writes. */
export function lastStats(words: Int32Array): HeapStats {
  const at = recordAt(words[VERSION]);
  for (let i = 0; i < RECORD_WORDS; i++) halves[i] = words[at + i];
  return decode();
}

export function readStats(words: Int32Array): HeapStats {
  let version;
  do {
    version = Atomics.load(words, VERSION);
    for (let i = 0; i < RECORD_WORDS; i++) {
      halves[i] = Atomics.load(words, recordAt(version) + i);
    }
  } while (Atomics.load(words, VERSION) !== version);
  return decode();
}

function decode(): HeapStats {
  const stats = {} as Record<typeof FIELDS[number], number>;
  FIELDS.forEach((field, i) => stats[field] = values[i]);
  return { kind: values[KIND] === 1 ? "young" : "full", ...stats };
}

/** For the collector alone. */
export function writeStats(words: Int32Array, stats: HeapStats): void {
  const version = Atomics.load(words, VERSION) + 1;
  FIELDS.forEach((field, i) => values[i] = stats[field]);
  values[KIND] = Number(stats.kind === "young");
  const at = recordAt(version);
  for (let i = 0; i < RECORD_WORDS; i++) {
    if (words[at + i] !== halves[i]) Atomics.store(words, at + i, halves[i]);
  }
  Atomics.store(words, VERSION, version);
}
