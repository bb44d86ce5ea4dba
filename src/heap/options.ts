/** The options of a heap and of a mutator, and their checks. */
import { checkFlag, checkFunction, checkInteger } from "../memory/checks.ts";
import { checkOptions, refusal } from "../memory/checks.ts";
import {
  checkStallWarning,
  type StallWarningOptions,
} from "../wait/stall_warning.ts";
import { PLACEMENT_OPTIONS, type PlacementOptions } from "../memory/region.ts";
import { checkMaxThreads } from "../memory/thread_table.ts";
import { MAY_BLOCK } from "../runtime/blocking.ts";
import type { AsyncWaitOptions } from "../wait/deadline.ts";
import type { HeapStats } from "./stats.ts";

const LEAST_BYTES = 16 * 1024;
const MOST_BYTES = 2 ** 31;
const OPTIONS = [
  "maxBytes",
  "maxThreads",
  "marking",
  "checked",
  "collectOnAlloc",
  "stallWarningMs",
  ...PLACEMENT_OPTIONS,
];

/** Who marks: the collector alone, the sweeper pool with it, or whichever suits the heap's size. */
export type MarkingMode = "auto" | "serial" | "parallel";

/** In the order of the numbers that stand for them in shared memory. */
export const MARKING_MODES: readonly MarkingMode[] = [
  "auto",
  "serial",
  "parallel",
];

/** Options of {@linkcode Heap.create}. */
export interface HeapOptions extends PlacementOptions, StallWarningOptions {
  /** Room for objects, from 16 KiB to 2 GiB, rounded down to whole pages of 12 KiB. */
  maxBytes: number;
  /** How many threads may have a mutator at once, up to 4096. Default 256. */
  maxThreads?: number;
  /** `"parallel"` uses the pool whenever there is one. Default `"auto"`. */
  marking?: MarkingMode;
  /** Makes a stale or made-up reference throw where it is used. For debugging. */
  checked?: boolean;
  /** Collects before every allocation, so that a missing root shows at once. For debugging. */
  collectOnAlloc?: boolean;
}

/** Options of {@linkcode Heap.mutator}. */
export interface MutatorOptions {
  /**
   * Lets collections go on whenever this thread is back in its event loop or at an `await`.
   * Default false, but true on a thread that may not block.
   */
  autoPark?: boolean;
  /** Runs after each collection that this thread made. It must not use the mutator. */
  onCollect?: (stats: HeapStats) => void;
}

/** The option that the three forms of {@linkcode Mutator.collect} share. */
export interface CollectOptions {
  /** Overrides the heap's option, for this collection. */
  marking?: MarkingMode;
}

/** Those of a collection's `options` that say how long to wait, whose names are `names`. */
export function waitOptionsOf(
  method: string,
  options: AsyncWaitOptions | undefined | CollectOptions,
  names: readonly string[],
): AsyncWaitOptions | undefined {
  if (options === undefined) return undefined;
  checkOptions(`call ${method}`, options, ["marking", ...names]);
  return Object.fromEntries(
    names.map((name) => [name, Reflect.get(options, name)]),
  );
}

/** Validated options of a mutator. */
export type MutatorSettings = MutatorOptions & { autoPark: boolean };

/** Validates the options of a mutator and fills in their defaults. */
export function mutatorSettings(options: MutatorOptions): MutatorSettings {
  const action = "open the Mutator";
  checkOptions(action, options, ["autoPark", "onCollect"]);
  const { autoPark = !MAY_BLOCK, onCollect } = options;
  if (onCollect !== undefined) checkFunction(action, "onCollect", onCollect);
  return { autoPark: checkFlag(action, "autoPark", autoPark), onCollect };
}

/** The option that leaves queues and Areas unmarked, to show that their tests can fail. */
export const SKIP_CHANNEL_ROOTS: unique symbol = Symbol("skip channel roots");

/** What every thread must agree on. Flags are 0 or 1, and `marking` indexes the modes. */
export interface Settings {
  readonly kibibytes: number;
  readonly maxThreads: number;
  readonly marking: number;
  readonly checked: number;
  readonly collectOnAlloc: number;
  readonly skipChannelRoots: number;
}

/** Validates the option `marking`. */
export function checkMarking(action: string, marking: unknown): MarkingMode {
  if (MARKING_MODES.includes(marking as MarkingMode)) {
    return marking as MarkingMode;
  }
  const rule = 'marking must be "auto", "serial" or "parallel"';
  throw new TypeError(refusal(action, rule, marking));
}

/** Validates `options`, and returns the words that {@linkcode settingsOf} reads. */
export function settingWords(options: HeapOptions): number[] {
  const action = "create the Heap";
  checkOptions(action, options, OPTIONS);
  checkStallWarning(action, options);
  const { maxBytes, marking = "auto" } = options;
  checkInteger(action, "maxBytes", maxBytes, LEAST_BYTES, MOST_BYTES);
  return [
    Math.floor(maxBytes / 1024),
    checkMaxThreads(action, options.maxThreads),
    MARKING_MODES.indexOf(checkMarking(action, marking)),
    Number(checkFlag(action, "checked", options.checked)),
    Number(checkFlag(action, "collectOnAlloc", options.collectOnAlloc)),
    Number(Reflect.get(options, SKIP_CHANNEL_ROOTS) === true),
  ];
}

/** Names the words of a heap's header. */
export function settingsOf(words: Iterable<number>): Settings {
  const [kibibytes, maxThreads, marking, ...flags] = words;
  const [checked, collectOnAlloc, skipChannelRoots] = flags;
  return {
    kibibytes,
    maxThreads,
    marking,
    checked,
    collectOnAlloc,
    skipChannelRoots,
  };
}
