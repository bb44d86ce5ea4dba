import { checkInteger } from "../memory/checks.ts";
import { type RingOptions, shapeOf } from "../ring/options.ts";
import type { PayloadType } from "../payload/types.ts";
import { Region } from "../memory/region.ts";
import { ringByteLength } from "../ring/ring_memory.ts";
import { checkMaxThreads, MAX_THREADS } from "../memory/thread_table.ts";
import { AreaCore, type AreaHooks, slotsAt } from "./core.ts";
import { type AreaHandle, hookBits, shareEnd } from "./end.ts";
import { EndTable, READER, WRITER } from "./end_table.ts";
import { AreaReader } from "./reader.ts";
import { AreaWriter } from "./writer.ts";

/** Options of an Area. */
export interface AreaOptions<T extends PayloadType>
  extends RingOptions<T>, AreaHooks<T> {
  /** How many readers may be open at once, up to 4096. Each cleanup visits that many entries. */
  maxReaders: number;
  /** How many writers may be open at once, up to 4096. Default 256. */
  maxThreads?: number;
}

/** The first two ends of a new Area. */
export interface AreaEnds<T extends PayloadType> {
  /** Makes all other writers. */
  writer: AreaWriter<T>;
  /** Makes all other readers. It is active: read from it, suspend it or close it. */
  reader: AreaReader<T>;
}

const CREATE = "create the Area";

function layOut<T extends PayloadType>(
  options: AreaOptions<T>,
): { byteLength: number; settings: number[] } {
  const shape = shapeOf(CREATE, options);
  const { maxReaders } = options;
  checkInteger(CREATE, "maxReaders", maxReaders, 1, MAX_THREADS);
  const maxWriters = checkMaxThreads(CREATE, options.maxThreads);
  return {
    byteLength: ringByteLength(slotsAt(maxReaders, maxWriters), shape),
    settings: [...shape, maxReaders, maxWriters, hookBits(CREATE, options)],
  };
}

/** Makes an empty Area, and returns the handles of its first two ends. */
export function initArea<T extends PayloadType>(
  options: AreaOptions<T>,
): {
  writer: AreaHandle<"AreaWriter", T>;
  reader: AreaHandle<"AreaReader", T>;
} {
  const { byteLength, settings } = layOut(options);
  const core = new AreaCore<T>(
    Region.create("Area", byteLength, options, settings),
  );
  core.startAt(core.ring.origin(options));
  new EndTable(core).start();
  return {
    writer: shareEnd(core, "AreaWriter", WRITER),
    reader: shareEnd(core, "AreaReader", READER),
  };
}

/**
 * A bounded broadcast, whose writers and readers come and go at any time. Every active reader sees
 * every message, all in one order, and no message is dropped while one of them may still use it.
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
  static byteLength<T extends PayloadType>(options: AreaOptions<T>): number {
    return layOut(options).byteLength;
  }

  /** Makes an empty Area with one writer and one reader. */
  static create<T extends PayloadType>(options: AreaOptions<T>): AreaEnds<T> {
    const { writer, reader } = initArea(options);
    return {
      writer: AreaWriter.attach(writer, options),
      reader: AreaReader.attach(reader, options),
    };
  }
}
