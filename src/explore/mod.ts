/**
 * Runs a small concurrent program under every schedule, up to a bound, and shows one that fails.
 *
 * The code under test runs as it is, on real workers, one at a time. Each `Atomics` call is a point
 * at which another thread may take over. With `races: true`, a data race is a failure too.
 *
 * ```ts
 * import { defineCase } from "@quiesce/quiesce/explore";
 *
 * function increment(counter: Int32Array): void {
 *   Atomics.store(counter, 0, Atomics.load(counter, 0) + 1);
 * }
 *
 * export default defineCase({
 *   setup: () => new Int32Array(new SharedArrayBuffer(4)),
 *   threads: { a: increment, b: increment },
 *   check(counter) {
 *     if (counter[0] !== 2) throw new Error("an update was lost");
 *   },
 * });
 * ```
 *
 * Give that file to {@linkcode explore}, or to `quiesce explore`.
 *
 * @module
 */
export { type Case, defineCase } from "./case.ts";
export type { Hint, Recorder, Review, Thread, ThreadWorker } from "./case.ts";
export { explore } from "./explore.ts";
export { formatResult } from "./format.ts";
export type { Call, Model } from "./history.ts";
export { broadcastModel } from "./models/broadcast.ts";
export type { BroadcastModelOptions } from "./models/broadcast.ts";
export { queueModel, type QueueModelOptions } from "./models/queue.ts";
export type { ExploreOptions, ExploreResult } from "./result.ts";
export type { Failure, Search, Step } from "./result.ts";
