/**
 * Five primitives for JavaScript threads that share memory.
 *
 * | Primitive             | For                                                          |
 * | --------------------- | ------------------------------------------------------------ |
 * | {@linkcode Queue}     | handing each value to one of many consumers                  |
 * | {@linkcode Area}      | handing each message to all readers, in one order            |
 * | {@linkcode GcGuard}   | letting many threads work, or one alone                      |
 * | {@linkcode GcLock}    | letting any working thread stop all the others               |
 * | {@linkcode Heap}      | sharing objects without copying, with garbage collection     |
 *
 * One thread calls `create` and posts the `handle`; the others call `attach`. A call that can wait
 * has three forms: `tryX` never waits, `x` blocks, and `xAsync` returns a promise. {@linkcode select}
 * waits for several queues and readers at once. A worker that ends by itself releases what it held.
 * For one that may be killed, call {@linkcode watch}.
 *
 * ```ts
 * import { Queue } from "@quiesce/quiesce";
 *
 * const queue = Queue.create<{ text: string }>({ capacity: 1024 });
 * const inAnyThread = Queue.attach(queue.handle);
 * queue.push({ text: "hello" });
 * console.log(await inAnyThread.popAsync());
 * ```
 *
 * @module
 */
export { Area, type AreaEnds, type AreaOptions } from "./src/area/area.ts";
export type { AreaHooks } from "./src/area/core.ts";
export type { AreaHandle } from "./src/area/end.ts";
export { AreaReader } from "./src/area/reader.ts";
export type { Reservation } from "./src/area/reservation.ts";
export { AreaWriter } from "./src/area/writer.ts";
export type { GcLockState } from "./src/gc/gate.ts";
export type { GcPhase } from "./src/gc/obstacles.ts";
export type { Hold } from "./src/gc/hold.ts";
export type { GateOptions } from "./src/gc/options.ts";
export { GcGuard, type GcGuardState } from "./src/gc/guard.ts";
export { type GcHold, GcLock } from "./src/gc/lock.ts";
export type {
  AsyncWaitOptions,
  Outcome,
  WaitOptions,
} from "./src/wait/deadline.ts";
export { ClosedError, TimeoutError } from "./src/memory/errors.ts";
export type { JsonValue } from "./src/payload/json.ts";
export type {
  BatchTarget,
  PayloadArrays,
  PayloadType,
  PayloadValues,
} from "./src/payload/types.ts";
export type { FailureOptions } from "./src/ring/failure.ts";
export type { QueueOptions } from "./src/queue/options.ts";
export type { StallWarningOptions } from "./src/wait/stall_warning.ts";
export {
  type Watch,
  watch,
  watchedAs,
  type WatchHandle,
} from "./src/threads/watch.ts";
export type { RingOptions, ValueOptions } from "./src/ring/options.ts";
export type { Handle, PlacementOptions } from "./src/memory/region.ts";
export { Queue, type QueueHandle } from "./src/queue/queue.ts";
export {
  select,
  type Selectable,
  selectAsync,
  type Selected,
  type SelectedValue,
  trySelect,
} from "./src/select/select.ts";
export type { ObjectAccess } from "./src/heap/values/accessors.ts";
export { OutOfMemoryError } from "./src/heap/errors.ts";
export type { Finalizer } from "./src/heap/roots/finalizers.ts";
export { Heap, type HeapHandle } from "./src/heap/heap.ts";
export type {
  Fields,
  FieldValues,
  Layout,
  ValuesOf,
} from "./src/heap/values/layout.ts";
export type { View } from "./src/heap/values/view_type.ts";
export type { Mutator } from "./src/heap/mutator.ts";
export type {
  CollectOptions,
  HeapOptions,
  MarkingMode,
  MutatorOptions,
} from "./src/heap/options.ts";
export type {
  RefAreaEnds,
  RefAreaOptions,
  RefReader,
  RefReaderHandle,
  RefWriter,
  RefWriterHandle,
} from "./src/heap/channels/ref_area.ts";
export type {
  RefQueue,
  RefQueueHandle,
  RefQueueOptions,
} from "./src/heap/channels/ref_queue.ts";
export type { RingHandle } from "./src/heap/channels/ring_object.ts";
export type { Root } from "./src/heap/roots/root_table.ts";
export type { HeapStats } from "./src/heap/stats.ts";
export type { SweeperPool } from "./src/marker/pool.ts";
export type { SweeperOptions } from "./src/marker/pool_options.ts";
export type { WorkerLike } from "./src/runtime/worker.ts";
