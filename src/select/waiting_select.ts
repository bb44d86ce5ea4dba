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
import { pollDelayMs } from "../wait/polling.ts";
import { SELECT_EVENT_COUNTS, SelectTable } from "../wait/select_table.ts";
import type { SpinHistory } from "../wait/spin_history.ts";
import { isOpen, sourcesOf, takeFromAny, type Taken } from "./attempt.ts";

const MOST_DESCRIBED = 4;

export class WaitingSelect implements Condition {
  readonly eventCount: EventCount;
  readonly looksOften: boolean | undefined;
  readonly history: SpinHistory | undefined;
  readonly spin: AsyncSpin | undefined;
  readonly #list: readonly unknown[];
  readonly #isAsync: boolean;
  readonly #table: SelectTable;
  readonly #index = threadId() % SELECT_EVENT_COUNTS;
  /** The sources that are not known to be done. */
  #open: readonly SelectSource[];
  /** The open sources that it has joined, and the steps that undo that. */
  readonly #joined = new Map<SelectSource, (() => void)[]>();
  /** Those of them that cannot wake a blocking select. */
  readonly #polled = new Set<SelectSource>();
  #pollsSince = 0;

  /** `open` are the sources of `list` that are not known to be done. The caller may change `list`. */
  constructor(
    list: readonly unknown[],
    open: readonly SelectSource[],
    isAsync: boolean,
  ) {
    this.#list = [...list];
    this.#open = open;
    this.#isAsync = isAsync;
    this.#table = open[0]?.selectors.table ?? SelectTable.own();
    this.eventCount = this.#table.eventCountAt(this.#index);
    const first = open[0]?.source.filled;
    this.looksOften = first?.looksOften;
    this.history = first?.history;
    this.spin = first?.spin;
  }

  get maxSleepMs(): number {
    return this.#polled.size === 0 ? Infinity : pollDelayMs(this.#pollsSince);
  }

  /** `DONE` once all sources are. */
  attempt(): Taken | typeof DONE | undefined {
    const taken = takeFromAny("select", this.#list);
    if (taken !== undefined) return taken;
    this.#open = this.#open.filter((entry) => {
      if (isOpen(entry)) return true;
      // Now, since the program may use its memory again long before this select ends.
      this.#leave(entry);
      return false;
    });
    return this.#open.length === 0 ? DONE : undefined;
  }

  holds(): boolean {
    return this.#open.some(({ source }) => source.filled.holds());
  }

  arm(): void {
    for (const entry of this.#open) {
      if (!this.#joined.has(entry)) this.#join(entry);
      entry.source.filled.arm?.();
    }
  }

  describe(): string {
    const open = this.#open;
    const sources = sourcesOf("select", this.#list);
    const parts = open.slice(0, MOST_DESCRIBED).map((entry) =>
      `[${sources.indexOf(entry)}] ${entry.source.filled.describe()}`
    );
    if (open.length > parts.length) {
      parts.push(`or ${open.length - parts.length} more`);
    }
    return `one of the sources of a select: ${parts.join("; ")}`;
  }

  /** Called once the select is over, however it has ended. */
  leave(): void {
    for (const entry of this.#joined.keys()) this.#leave(entry);
  }

  #join(entry: SelectSource): void {
    const { selectors } = entry;
    const undo: (() => void)[] = [];
    this.#joined.set(entry, undo);
    if (this.#table.is(selectors.table)) {
      selectors.join(this.#index);
      undo.push(() => selectors.leave());
      if (selectors.isReachable) return;
    }
    if (this.#isAsync) {
      const from = selectors.eventCount.awaiting;
      undo.push(forwardWakeUps(from, this.eventCount.awaiting));
    } else {
      this.#polled.add(entry);
      this.#pollsSince = now();
    }
  }

  #leave(entry: SelectSource): void {
    const undo = this.#joined.get(entry) ?? [];
    this.#joined.delete(entry);
    this.#polled.delete(entry);
    for (const step of undo) step();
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
