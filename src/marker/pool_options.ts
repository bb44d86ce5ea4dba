/** The options of a sweeper pool, and their checks. */
import { checkFunction, checkInteger, checkOptions } from "../memory/checks.ts";
import { ASYNC_WAIT_OPTIONS, type AsyncWaitOptions } from "../wait/deadline.ts";
import { usableCores } from "../runtime/cores.ts";
import type { WorkerLike } from "../runtime/worker.ts";
import {
  DEFAULT_STALL_TIMEOUT_MS,
  type PoolSettings,
} from "./pool_defaults.ts";
import type { Fault } from "./fault.ts";

const LARGEST_BATCH = 4096;
const OPTIONS = [
  "count",
  "createWorker",
  "forwardBatch",
  "stallTimeoutMs",
  ...ASYNC_WAIT_OPTIONS,
];

/** An option, for tests, that makes one sweeper fail. */
export const PLANT_FAULT: unique symbol = Symbol("plant fault");
/** An option, for tests and tuning, that overrides any of the pool's settings. */
export const POOL_SETTINGS: unique symbol = Symbol("pool settings");

/** Options of {@linkcode Heap.startSweepers}. `timeoutMs`, by default a minute, limits the start. */
export interface SweeperOptions extends AsyncWaitOptions {
  /** How many threads mark, the collecting one included. Default: the usable cores. */
  count?: number;
  /**
   * Starts a module worker that imports `@quiesce/quiesce/sweeper`, for a bundler that moves files.
   * It is given the URL at which the library would look for that module.
   */
  createWorker?: (url: URL) => WorkerLike;
  /** How many references go to another sweeper at once, at most. Default 32. */
  forwardBatch?: number;
  /**
   * How long the collector waits while no sweeper makes progress, before it throws the marks away
   * and marks alone. 0 means for ever. Default 2000.
   */
  stallTimeoutMs?: number;
}

interface SuiteOptions {
  readonly [PLANT_FAULT]?: Fault;
  readonly [POOL_SETTINGS]?: Partial<PoolSettings>;
}

/** Validates `options` for a heap that has room for `maxCount` sweepers. */
export function checkPoolOptions(
  options: SweeperOptions & SuiteOptions,
  maxCount: number,
): { settings: Partial<PoolSettings> & { count: number }; fault?: Fault } {
  const action = "start the sweepers";
  checkOptions(action, options, OPTIONS);
  const { count = Math.min(usableCores(), maxCount), createWorker } = options;
  const { forwardBatch, stallTimeoutMs = DEFAULT_STALL_TIMEOUT_MS } = options;
  checkInteger(action, "count", count, 1, maxCount);
  checkInteger(action, "stallTimeoutMs", stallTimeoutMs, 0, 2 ** 31 - 1);
  if (forwardBatch !== undefined) {
    checkInteger(action, "forwardBatch", forwardBatch, 1, LARGEST_BATCH);
  }
  if (createWorker !== undefined) {
    checkFunction(action, "createWorker", createWorker);
  }
  return {
    settings: {
      count,
      stallTimeoutMs,
      ...forwardBatch !== undefined && { forwardBatch },
      ...options[POOL_SETTINGS],
    },
    fault: options[PLANT_FAULT],
  };
}
