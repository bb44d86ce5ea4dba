import { checkChoice, checkInteger } from "../memory/checks.ts";
import { FAILURE_CACHE_LINES, throwsOnFailure } from "../ring/failure.ts";
import {
  dimensionsOf,
  type RingOptions,
  type ValueOptions,
} from "../ring/options.ts";
import type { PayloadType } from "../payload/types.ts";
import { Region } from "../memory/region.ts";
import { ringByteLength } from "../ring/ring_memory.ts";
import { startStore } from "../ring/store_claimer.ts";
import { checkMaxThreads, MAX_THREADS } from "../memory/thread_table.ts";
import { startSelectors } from "../wait/selectors.ts";
import { AreaCore, type AreaHooks, FILLED_EVENT } from "./core.ts";
import { OVERFLOWS, slotsAt } from "./core.ts";
import { AREA_OPTIONS, type AreaHandle, hookBits, shareEnd } from "./end.ts";
import { READER, WRITER } from "./end_table.ts";
import { AreaReader } from "./reader.ts";
import { AreaWriter } from "./writer.ts";

/** Options of an Area. */
export interface AreaOptions<T extends PayloadType, V = unknown>
  extends RingOptions<T>, AreaHooks<T, V> {
  /** How many readers may be open at once, up to 4096. Each cleanup visits that many entries. */
  maxReaders: number;
  /** How many writers may be open at once, up to 4096. Default 256. */
  maxThreads?: number;
  /**
   * What a write does when the Area is full: `"wait"` for the slowest reader, which is the default,
   * or `"overwrite"` the oldest message. A reader counts those that it loses in `missed`.
   */
  overflow?: "wait" | "overwrite";
}

/** The first two ends of a new Area. */
export interface AreaEnds<T extends PayloadType, V = unknown> {
  /** Makes all other writers. */
  writer: AreaWriter<T, V>;
  /** Makes all other readers. It is active: read from it, suspend it or close it. */
  reader: AreaReader<T, V>;
}

const CREATE = "create the Area";

/** Validates `options`. An Area in a heap gives its own number of `failureLines`. */
export function layOutArea<T extends PayloadType>(
  options: AreaOptions<T>,
  failureLines: number = FAILURE_CACHE_LINES,
): { byteLength: number; settings: number[] } {
  const dimensions = dimensionsOf(CREATE, options, AREA_OPTIONS);
  const { maxReaders } = options;
  checkInteger(CREATE, "maxReaders", maxReaders, 1, MAX_THREADS);
  const maxWriters = checkMaxThreads(CREATE, options.maxThreads);
  return {
    byteLength: ringByteLength(
      slotsAt(maxReaders, maxWriters, failureLines),
      dimensions,
    ),
    settings: [
      ...dimensions,
      maxReaders,
      maxWriters,
      failureLines,
      throwsOnFailure(CREATE, options),
      hookBits(CREATE, options),
      checkChoice(CREATE, "overflow", options.overflow, OVERFLOWS),
    ],
  };
}

/** Makes an empty Area, and returns the handles of its first two ends. One in a heap has no selectors. */
export function initArea<T extends PayloadType>(
  options: AreaOptions<T>,
  failureLines?: number,
): {
  writer: AreaHandle<"AreaWriter", T>;
  reader: AreaHandle<"AreaReader", T>;
} {
  const { byteLength, settings } = layOutArea(options, failureLines);
  const region = Region.create("Area", byteLength, options, settings);
  const core = new AreaCore<T>(
    failureLines === undefined ? startSelectors(region, FILLED_EVENT) : region,
  );
  core.startAt(core.ring.origin(options));
  startStore(core, options);
  return {
    writer: shareEnd(core, "AreaWriter", WRITER),
    reader: shareEnd(core, "AreaReader", READER),
  };
}

/**
 * A broadcast of fixed capacity: every reader gets every message, and all get them in one order.
 * Writers and readers may come and go at any time. A message is kept until each reader that is not
 * suspended has read it. With `overflow: "overwrite"`, writers do not wait for that.
 *
 * ```ts
 * import { Area, AreaReader } from "@quiesce/quiesce";
 *
 * const { writer, reader } = Area.create({ capacity: 8, maxReaders: 2, type: "float64" });
 * const second = AreaReader.attach(reader.share());
 * writer.writeMany([0.5, 1.5]);
 * writer.close();
 * console.log([...reader], [...second]);
 * ```
 */
export class Area {
  private constructor() {}

  /** The bytes that an Area with these options takes in a buffer. */
  static byteLength<T extends PayloadType>(
    options: AreaOptions<T> | ValueOptions<AreaOptions<"value", never>>,
  ): number {
    return layOutArea(options as AreaOptions<T>).byteLength;
  }

  /** Makes an empty Area of the payload type `T`, with one writer and one reader. */
  static create<T extends PayloadType>(options: AreaOptions<T>): AreaEnds<T>;
  /** Makes an empty Area of messages of the type `V`, with one writer and one reader. */
  static create<V = unknown>(
    options: ValueOptions<AreaOptions<"value", V>>,
  ): AreaEnds<"value", V>;
  /** The same as the first form. TypeScript's `Parameters` and `ReturnType` see only the last. */
  static create<T extends PayloadType>(options: AreaOptions<T>): AreaEnds<T>;
  static create(options: object): object {
    const { writer, reader } = initArea(options as AreaOptions<PayloadType>);
    const { onDrop, onDestroy } = options as AreaHooks<PayloadType>;
    const hooks = { onDrop, onDestroy };
    return {
      writer: AreaWriter.attach(writer, hooks),
      reader: AreaReader.attach(reader, hooks),
    };
  }
}
