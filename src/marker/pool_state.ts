/**
 * Whether a heap has a sweeper pool, and with which settings.
 *
 * | word       | written by       | meaning                             |
 * | ---------- | ---------------- | ----------------------------------- |
 * | `pool`     | the pool's maker | `CLOSED`, `OPEN` or `STOPPING`      |
 * | `maker`    | the pool's maker | its thread id                       |
 * | `settings` | the pool's maker | constant from `OPEN` until `CLOSED` |
 *
 * A maker first takes `pool` from `CLOSED` to `STOPPING` by CAS, which keeps other makers out
 * while it writes. It stores `OPEN` last, so a thread that reads `OPEN` sees the settings.
 */
import { CACHE_LINE_WORDS } from "../memory/region.ts";
import { Inboxes } from "./inboxes.ts";
import { threadId } from "../runtime/this_thread.ts";
import {
  MAKER,
  POOL,
  RUNNING,
  SETTINGS,
  SLOTS,
  SWEEPERS,
} from "./pool_layout.ts";
import { wordsPerSlot, wordsPerSweeper } from "./pool_layout.ts";
import { DEFAULT_SETTINGS, type PoolSettings } from "./pool_defaults.ts";

const CLOSED = 0;
const OPEN = 1;
const STOPPING = 2;

const SETTING_NAMES = Object.keys(DEFAULT_SETTINGS) as (keyof PoolSettings)[];

/** One thread's view of a pool's shared words. */
export class PoolState {
  readonly words: Int32Array;

  /** The least words that serve `count` sweepers. */
  static wordsFor(count: number): number {
    return SWEEPERS + count * CACHE_LINE_WORDS;
  }

  constructor(words: Int32Array) {
    this.words = words;
  }

  /** The most sweepers that fit. */
  get maxCount(): number {
    return Math.floor((this.words.length - SWEEPERS) / CACHE_LINE_WORDS);
  }

  get isOpen(): boolean {
    return Atomics.load(this.words, POOL) === OPEN;
  }

  get isClosed(): boolean {
    return Atomics.load(this.words, POOL) === CLOSED;
  }

  /** The open pool's settings. */
  get settings(): PoolSettings {
    const settings = { ...DEFAULT_SETTINGS };
    SETTING_NAMES.forEach((name, i) => {
      settings[name] = this.words[SETTINGS + i];
    });
    return settings;
  }

  /** A view of the present pool's inboxes. It does not serve for a later pool. */
  inboxes(): Inboxes {
    return new Inboxes(this.words, this.settings);
  }

  /**
   * Sets up a pool, with batches and inboxes cut down to what fits, unless
   * there is one. No marking may be under way.
   */
  open(wanted: Partial<PoolSettings>): boolean {
    const { words } = this;
    if (Atomics.compareExchange(words, POOL, CLOSED, STOPPING) !== CLOSED) {
      return false;
    }
    const settings = { ...DEFAULT_SETTINGS, ...wanted };
    const room = wordsPerSweeper(words, settings.count) - SLOTS;
    settings.forwardBatch = Math.min(settings.forwardBatch, room - 1);
    settings.inboxSlots = Math.min(
      settings.inboxSlots,
      Math.floor(room / wordsPerSlot(settings)),
    );
    SETTING_NAMES.forEach((name, i) => words[SETTINGS + i] = settings[name]);
    words.fill(0, SWEEPERS);
    Atomics.store(words, RUNNING, 0);
    Atomics.store(words, MAKER, threadId());
    Atomics.store(words, POOL, OPEN);
    return true;
  }

  /** Makes sweeper `index` one that can be given work. */
  join(index: number): void {
    this.inboxes().join(index);
  }

  /** Tells every sweeper to leave once it is out of work. */
  stop(): void {
    Atomics.store(this.words, POOL, STOPPING);
    const inboxes = this.inboxes();
    for (let i = 1; i < inboxes.settings.count; i++) inboxes.interrupt(i);
    inboxes.wakeWorking();
  }

  /** Stops the pool of a thread that has ended, so that no marking waits for its sweepers. */
  stopIfOpenedBy(ended: number): void {
    if (this.isOpen && Atomics.load(this.words, MAKER) === ended) this.stop();
  }

  /** Makes way for another pool. Every sweeper must have left or died. */
  close(): void {
    Atomics.store(this.words, POOL, CLOSED);
  }
}
