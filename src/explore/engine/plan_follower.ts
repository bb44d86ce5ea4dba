/**
 * Makes each choice as the controller's plan says, in whichever thread is running.
 *
 * A random plan is PCT (Burckhardt et al., 2010): the runnable thread of the highest priority runs,
 * and at a few points drops to the lowest.
 *
 * | word              | meaning                                         |
 * | ----------------- | ----------------------------------------------- |
 * | `IS_RANDOM`       | 1 for a random plan                             |
 * | `SEED`            | its seed                                        |
 * | `NEXT`, `END`     | the entries still ahead                         |
 * | from `PRIORITIES` | each thread's priority                          |
 * | from `KILLS_AT`   | the point from which each random kill is due    |
 * | from `ENTRIES`    | a point, and the deviation to take there if any |
 */
import type { ControlBlock } from "./control_block.ts";
import { mixHigh, mixLow } from "./hash.ts";
import { KILL, MAX_THREADS, NO_KILL, type Plan, TIME_OUT } from "./schedule.ts";

const IS_RANDOM = 0;
const SEED = 1;
const NEXT = 2;
const END = 3;
const PRIORITIES = 4;
const KILLS_AT = PRIORITIES + MAX_THREADS;
const ENTRIES = KILLS_AT + MAX_THREADS;

const ENTRY_CHOICE = 1;
const ENTRY_WORDS = 2;

/** A random plan ends a timed wait early at one point in this many. */
const TIMEOUT_ODDS = 16;
/** It makes one read in this many stale, of those that may be. */
const STALE_ODDS = 3;

export class PlanFollower {
  readonly #words: Int32Array;

  constructor(control: ControlBlock) {
    this.#words = control.plan;
  }

  load(plan: Plan): void {
    const words = this.#words;
    let end = ENTRIES;
    words[IS_RANDOM] = "seed" in plan ? 1 : 0;
    if ("seed" in plan) {
      words[SEED] = plan.seed;
      for (let thread = 0; thread < MAX_THREADS; thread++) {
        words[PRIORITIES + thread] = mixLow(plan.seed, thread) >>> 1;
      }
      words.set(plan.kills, KILLS_AT);
      for (const point of plan.demotions) {
        words[end] = point;
        end += ENTRY_WORDS;
      }
    } else {
      for (const { point, choice } of plan) {
        words[end] = point;
        words[end + ENTRY_CHOICE] = choice;
        end += ENTRY_WORDS;
      }
    }
    words[NEXT] = ENTRIES;
    words[END] = end;
  }

  /** `enabled` has a bit for each choice. A deviation that is not enabled is skipped. */
  choose(point: number, enabled: number, defaultChoice: number): number {
    const words = this.#words;
    const deviation = this.#follow(point, enabled, defaultChoice % TIME_OUT);
    if (words[IS_RANDOM] === 0) return deviation ?? defaultChoice;
    return this.#byPriority(point, enabled) ?? defaultChoice;
  }

  /** Picks one of `count` values for a read by `thread`. A replay is not held to `mayBeStale`. */
  chooseValue(
    point: number,
    count: number,
    thread: number,
    mayBeStale: boolean,
  ): number {
    const words = this.#words;
    const deviation = this.#follow(point, (1 << count) - 1, thread);
    if (words[IS_RANDOM] === 0) return deviation ?? 0;
    const draw = mixHigh(words[SEED], point) >>> 8;
    if (!mayBeStale || draw % STALE_ODDS !== 0) return 0;
    return 1 + draw / STALE_ODDS % (count - 1);
  }

  /**
   * Picks one of the `allowed` choices at a kill point that `thread` has reached, after `kills`
   * kills. A random plan takes none that is `redundant`.
   */
  chooseKill(
    point: number,
    allowed: number,
    redundant: number,
    thread: number,
    kills: number,
  ): number {
    const words = this.#words;
    const deviation = this.#follow(point, allowed, thread % MAX_THREADS);
    if (words[IS_RANDOM] === 0) return deviation ?? NO_KILL;
    const choices = allowed & ~redundant & ~(1 << NO_KILL);
    if (choices === 0 || point < words[KILLS_AT + kills]) return NO_KILL;
    for (let draw = mixHigh(words[SEED], point);; draw = mixLow(draw, point)) {
      const choice = KILL + (draw >>> 8) % MAX_THREADS;
      if (choices >> choice & 1) return choice;
    }
  }

  /** Uses up the entry for `point`, if there is one: demotes `thread`, or returns the deviation. */
  #follow(point: number, enabled: number, thread: number): number | undefined {
    const words = this.#words;
    const entry = words[NEXT];
    if (entry === words[END] || words[entry] !== point) return;
    words[NEXT] += ENTRY_WORDS;
    const deviation = words[entry + ENTRY_CHOICE];
    if (words[IS_RANDOM] === 1) words[PRIORITIES + thread] = -entry;
    else if (enabled >> deviation & 1) return deviation;
  }

  #byPriority(point: number, enabled: number): number | undefined {
    const words = this.#words;
    const draw = mixHigh(words[SEED], point) >>> 8;
    if (enabled >> TIME_OUT !== 0 && draw % TIMEOUT_ODDS === 0) {
      return TIME_OUT + this.#highest(enabled >> TIME_OUT)!;
    }
    return this.#highest(enabled);
  }

  #highest(threads: number): number | undefined {
    const words = this.#words;
    let best: number | undefined;
    for (let thread = 0; thread < MAX_THREADS; thread++) {
      if ((threads >> thread & 1) === 0) continue;
      if (
        best === undefined ||
        words[PRIORITIES + thread] > words[PRIORITIES + best]
      ) best = thread;
    }
    return best;
  }
}
