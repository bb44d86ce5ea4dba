/**
 * A select that has found nothing.
 *
 * It sleeps on its thread's event count in a select table, and joins the selectors of each source,
 * whose producers then wake that. It counts itself, joins, arms, and only then looks at the sources,
 * as any sleeper does. It is never the one thread that a queue wakes, so it swallows no wake-up.
 *
 * The producers of a source that has another table cannot reach it. An async select waits on that
 * source's own event count as well. A blocking one cannot, and has to look again from time to time.
 */
import type { SelectSource } from "../ring/select_source.ts";
import { now } from "../runtime/clock.ts";
import { threadId } from "../runtime/this_thread.ts";
import { DONE } from "../wait/async_driver.ts";
import type { AsyncSpin } from "../wait/async_spin.ts";
import type { Condition } from "../wait/blocking_driver.ts";
import type { EventCount, Sleepers } from "../wait/event_count.ts";
import { SELECT_EVENT_COUNTS, SelectTable } from "../wait/select_table.ts";
import { isOpen, sourcesOf, takeFromAny, type Taken } from "./attempt.ts";

/** A select that has to look again sleeps for this share of the time that it has waited. */
const POLL_SHARE = 1 / 4;
const SHORTEST_POLL_MS = 0.25;
const LONGEST_POLL_MS = 100;
const MOST_DESCRIBED = 4;

export class WaitingSelect implements Condition {
  readonly eventCount: EventCount;
  readonly looksOften: boolean | undefined;
  readonly spin: AsyncSpin | undefined;
  readonly #list: readonly unknown[];
  readonly #sources: readonly SelectSource[];
  readonly #isAsync: boolean;
  readonly #table: SelectTable;
  readonly #index = threadId() % SELECT_EVENT_COUNTS;
  /** The sources that are not known to be done. */
  #open: readonly SelectSource[];
  /** Undoes `#join`. */
  #undo: (() => void)[] | undefined;
  /** The sources that cannot wake a blocking select. */
  readonly #polled = new Set<SelectSource>();
  #pollsSince = 0;

  /** `list` has been validated. Its caller may change it afterwards. */
  constructor(list: readonly unknown[], isAsync: boolean) {
    this.#list = [...list];
    const open = this.#open = this.#sources = sourcesOf("select", list);
    this.#isAsync = isAsync;
    this.#table = open[0]?.selectors.table ?? SelectTable.own();
    this.eventCount = this.#table.eventCountAt(this.#index);
    this.looksOften = open[0]?.source.filled.looksOften;
    this.spin = open[0]?.source.filled.spin;
  }

  get maxSleepMs(): number {
    if (!this.#open.some((entry) => this.#polled.has(entry))) return Infinity;
    const shareMs = (now() - this.#pollsSince) * POLL_SHARE;
    return Math.min(Math.max(shareMs, SHORTEST_POLL_MS), LONGEST_POLL_MS);
  }

  /** `DONE` once all sources are. */
  attempt(): Taken | typeof DONE | undefined {
    const taken = takeFromAny("select", this.#list);
    return taken ?? (this.isDone() ? DONE : undefined);
  }

  /** After finding nothing: whether all sources are done. Throws if one has failed. */
  isDone(): boolean {
    this.#open = this.#open.filter(isOpen);
    return this.#open.length === 0;
  }

  checkMayBlock(): void {
    for (const { source } of this.#open) source.checkMayBlock?.();
  }

  holds(): boolean {
    return this.#open.some(({ source }) => source.filled.holds());
  }

  arm(): void {
    if (this.#undo === undefined) this.#join(this.#undo = []);
    for (const { source } of this.#open) source.filled.arm?.();
  }

  describe(): string {
    const open = this.#open;
    const parts = open.slice(0, MOST_DESCRIBED).map((entry) =>
      `[${this.#sources.indexOf(entry)}] ${entry.source.filled.describe()}`
    );
    if (open.length > parts.length) {
      parts.push(`or ${open.length - parts.length} more`);
    }
    return `one of the sources of a select: ${parts.join("; ")}`;
  }

  /** Called once the select is over, however it has ended. */
  leave(): void {
    for (const undo of this.#undo?.splice(0) ?? []) undo();
  }

  #join(undo: (() => void)[]): void {
    for (const entry of new Set(this.#open)) {
      const { selectors } = entry;
      if (this.#table.is(selectors.table)) {
        selectors.join(this.#index);
        undo.push(() => selectors.leave());
        if (selectors.isReachable) continue;
      }
      if (this.#isAsync) {
        const from = selectors.eventCount.awaiting;
        undo.push(forwardWakeUps(from, this.eventCount.awaiting));
      } else {
        this.#polled.add(entry);
        this.#pollsSince = now();
      }
    }
  }
}

/** Wakes `to` after each wake-up of `from`, until the result is called. */
function forwardWakeUps(from: Sleepers, to: Sleepers): () => void {
  let isOver = false;
  const listen = (): void => {
    const woken = from.sleepAsync(from.prepareWait());
    Promise.resolve(woken).then(() => {
      from.endWait();
      if (isOver) return;
      listen();
      to.wake(Infinity);
    });
  };
  listen();
  return () => {
    isOver = true;
    // A wait cannot be cancelled, only woken.
    from.wake(Infinity);
  };
}
