/** The settings that all sweepers of a pool share, and their defaults. */

/** An inbox's `status` word has bits for this many slots. */
export const MAX_INBOX_SLOTS = 8;

/** How a pool works. Every value is a whole number. */
export interface PoolSettings {
  /** Threads that mark, the collector included. */
  readonly count: number;
  /** References in a full batch. */
  readonly forwardBatch: number;
  /** Batches that an inbox holds. */
  readonly inboxSlots: number;
  /** Entries that a mark stack starts with. */
  readonly stackSize: number;
  /** The most objects and references scanned between two checks for an abort or idle sweepers. */
  readonly quantum: number;
  /** Polls before an idle sweeper sleeps. */
  readonly spins: number;
  /** Batches that a sweeper may forward at the start. Each quantum of work allows one more. */
  readonly initialBatches: number;
  /** How long the collector waits while nobody makes progress; 0: for ever. */
  readonly stallTimeoutMs: number;
}

/** What a pool uses unless told otherwise. */
export const DEFAULT_SETTINGS: PoolSettings = {
  count: 1,
  // From 16 to 64 the speed is within a few percent; see `bench forwarding`.
  forwardBatch: 32,
  inboxSlots: MAX_INBOX_SLOTS,
  stackSize: 1024,
  quantum: 8192,
  spins: 1000,
  initialBatches: 16,
  stallTimeoutMs: 0,
};

/** The default of `startSweepers`. A pool that a test opens directly waits for ever. */
export const DEFAULT_STALL_TIMEOUT_MS = 2000;
