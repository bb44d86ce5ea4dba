import { initArea, layOutArea } from "../../area/area.ts";
import { End } from "../../area/end.ts";
import { READER, type Role, WRITER } from "../../area/end_table.ts";
import { ReaderCore } from "../../area/reader_core.ts";
import { WriterCore } from "../../area/writer_core.ts";
import type { FailureOptions } from "../../ring/failure.ts";
import { checkOptions } from "../../memory/checks.ts";
import { Deadline } from "../../wait/deadline.ts";
import type { AsyncWaitOptions, WaitOptions } from "../../wait/deadline.ts";
import { iterate, iterateAsync } from "../../ring/iterators.ts";
import { Channel } from "./channel.ts";
import type { MutatorCore } from "../mutator_core.ts";
import { AREA, PAGE_SHIFT } from "../geometry.ts";
import {
  measureRingObject,
  type RingHandle,
  RingObject,
} from "./ring_object.ts";
import type { Root } from "../roots/root_table.ts";
import { showAs } from "../../runtime/inspect.ts";
import { summarizeEnd, summarizeReader } from "../../area/summary.ts";

/** Options of {@linkcode Mutator.createArea}. */
export interface RefAreaOptions extends FailureOptions {
  /** How many references it holds, exactly. Each takes 8 bytes of the heap. */
  capacity: number;
  /** How many readers may be open at once, up to 4096. Each takes 128 bytes of the heap. */
  maxReaders: number;
  /** How many writers may be open at once, each taking 128 bytes. Default: the heap's `maxThreads`. */
  maxThreads?: number;
}

/** The first two ends of a new Area of references. */
export interface RefAreaEnds {
  /** Makes all other writers. */
  writer: RefWriter;
  /** Makes all other readers. It is active: read from it, suspend it or close it. */
  reader: RefReader;
}

/** Plain data that names a writer of references. It can be attached once. */
export interface RefWriterHandle extends RingHandle<"RefWriter"> {
  /** The end's id, for `evict`. */
  readonly id: number;
}

/** Plain data that names a reader of references. It can be attached once. */
export interface RefReaderHandle extends RingHandle<"RefReader"> {
  /** The end's id, for `evict`. */
  readonly id: number;
}

/**
 * An {@linkcode AreaWriter} of references. The Area lies in the heap, keeps each message alive
 * until no active reader can read it any more, and is freed once every end has closed.
 *
 * The calls that may wait are safepoints, and so is a `try` call that fails; the reference being
 * written stays valid. A thread that waits here never delays a collection.
 */
export class RefWriter implements Disposable {
  /** Names this end for `evict`. */
  readonly id: number;
  /** How many references the Area holds when it is full. */
  readonly capacity: number;
  readonly #writer: WriterCore<"int32">;
  readonly #channel: Channel;

  static {
    showAs(this, "RefWriter", (writer) => summarizeEnd(writer.#writer.end));
  }

  /** @ignore */
  constructor(core: MutatorCore, ringObject: RingObject, id: number) {
    const { end, root } = takeEnd(core, ringObject, WRITER, id);
    const writer = this.#writer = new WriterCore(end);
    this.#channel = new Channel(core, ringObject, root, () => writer.close());
    this.id = id;
    this.capacity = writer.end.core.ring.capacity;
  }

  /** Registers another writer at once, for {@linkcode Mutator.attachWriter}. */
  share(): RefWriterHandle {
    const { id } = this.#writer.share();
    return Object.freeze({
      ...this.#channel.ringObject.handle("RefWriter"),
      id,
    });
  }

  /** Publishes `ref`, unless the Area is full or a collection is under way. */
  tryWrite(ref: number): boolean {
    return this.#channel.trySend("tryWrite", this.#writer, ref);
  }

  /** Publishes `ref`, waiting for room. Throws `ClosedError` once every reader has closed. */
  write(ref: number, options?: WaitOptions): void {
    this.#channel.send("write", this.#writer, ref, options);
  }

  /** Like {@linkcode RefWriter.write}, without blocking. `ref` survives an `await` of this very call. */
  writeAsync(ref: number, options?: AsyncWaitOptions): Promise<void> {
    return this.#channel.sendAsync("writeAsync", this.#writer, ref, options);
  }

  /** Closes the reader or writer `id` on behalf of a dead thread. False if no open end has that id. */
  evict(id: number): boolean {
    return this.#writer.end.evict(id);
  }

  /** Gives up this end, as closing its mutator does. */
  close(): void {
    this.#channel.close();
  }

  /** Closes this end as incomplete, like {@linkcode AreaWriter.fail}. */
  fail(reason?: unknown): void {
    this.#writer.fail(reason, true);
    this.close();
  }

  /** The same as {@linkcode RefWriter.close}. */
  [Symbol.dispose](): void {
    this.close();
  }
}

/** An {@linkcode AreaReader} of references. See {@linkcode RefWriter} for its safepoints. */
export class RefReader implements Disposable {
  /** Names this end in timeouts and for `evict`. */
  readonly id: number;
  /** How many references the Area holds when it is full. */
  readonly capacity: number;
  readonly #reader: ReaderCore<"int32">;
  #failure: Error | undefined;
  readonly #channel: Channel;

  static {
    showAs(this, "RefReader", (reader) => summarizeReader(reader.#reader));
  }

  /** @ignore */
  constructor(core: MutatorCore, ringObject: RingObject, id: number) {
    const { end, root } = takeEnd(core, ringObject, READER, id);
    const reader = this.#reader = new ReaderCore(end);
    this.#channel = new Channel(core, ringObject, root, () => {
      // The ring may be freed from now on.
      this.#failure = reader.failure.error;
      reader.close();
    });
    this.id = id;
    this.capacity = reader.end.core.ring.capacity;
  }

  /** Registers another reader at once, for {@linkcode Mutator.attachReader}. It misses nothing later. */
  share(): RefReaderHandle {
    const { id } = this.#reader.share();
    return Object.freeze({
      ...this.#channel.ringObject.handle("RefReader"),
      id,
    });
  }

  /** How many published messages this reader has yet to read; 0 while it is suspended. */
  get lag(): number {
    return this.#reader.lag;
  }

  /** Whether this reader will get no more: it has closed, or all writers have and all is read. */
  get done(): boolean {
    return this.#reader.done;
  }

  /** Why the messages are incomplete, like {@linkcode AreaReader.failure}. It stays after `close`. */
  get failure(): Error | undefined {
    const { end, failure } = this.#reader;
    return end.closed ? this.#failure : failure.error;
  }

  /** Whether this reader is suspended. */
  get suspended(): boolean {
    return this.#reader.suspended;
  }

  /** Reads the next reference, unless there is none or a collection is under way. */
  tryRead(): number | undefined {
    return this.#channel.tryReceive("tryRead", this.#reader);
  }

  /** Reads the next reference, waiting for one. Returns undefined once this reader is done. */
  read(options?: WaitOptions): number | undefined {
    return this.#channel.receive("read", this.#reader, options);
  }

  /** Like {@linkcode RefReader.read}, without blocking. The caller releases the root. */
  readAsync(options?: AsyncWaitOptions): Promise<Root | undefined> {
    return this.#channel.receiveAsync("readAsync", this.#reader, options);
  }

  /** Reads until this reader is done. */
  [Symbol.iterator](): IterableIterator<number> {
    return iterate(() => this.read());
  }

  /** Reads until this reader is done, without blocking. The caller releases each root. */
  [Symbol.asyncIterator](): AsyncIterableIterator<Root> {
    return iterateAsync((options) => this.readAsync(options));
  }

  /** Stops holding messages, so that they may be dropped and collected. Reads then throw. */
  suspend(): void {
    this.#reader.suspend();
  }

  /** Goes on from the oldest message still kept for this reader, and returns how many it missed. */
  resume(): number {
    return this.#reader.resume();
  }

  /** Closes the reader or writer `id` on behalf of a dead thread. False if no open end has that id. */
  evict(id: number): boolean {
    return this.#reader.end.evict(id);
  }

  /** Gives up this end, as closing its mutator does. */
  close(): void {
    this.#channel.close();
  }

  /** The same as {@linkcode RefReader.close}. */
  [Symbol.dispose](): void {
    this.close();
  }
}

/** The root comes first: it can fail, and a survivor finds the end by it. */
function takeEnd(
  core: MutatorCore,
  ringObject: RingObject,
  role: Role,
  id: number,
): { end: End<"int32">; root: Root } {
  const kind = role === READER ? "AreaReader" : "AreaWriter";
  const root = core.table.add(ringObject.granule);
  try {
    const handle = { ...ringObject.inner(kind), id };
    return {
      end: new End(role, handle, {}, ringObject.notesIn(core.claimNotes)),
      root,
    };
  } catch (error) {
    root.release();
    throw error;
  }
}

export function createArea(
  core: MutatorCore,
  options: RefAreaOptions,
): RefAreaEnds {
  checkOptions("create the Area", options, [
    "capacity",
    "maxReaders",
    "maxThreads",
    "throwOnFailure",
  ]);
  const { capacity, maxReaders, throwOnFailure } = options;
  const { maxThreads = core.space.settings.maxThreads } = options;
  const shape = {
    capacity,
    maxReaders,
    maxThreads,
    throwOnFailure,
    type: "int32",
  } as const;
  const { byteCount, failureLines } = measureRingObject((lines) =>
    layOutArea(shape, lines).byteLength
  );
  const request = core.allocRequest("createArea", 0, byteCount);
  const page = core.allocate(request, Deadline.NEVER) >> PAGE_SHIFT;
  const ringObject = new RingObject(core.space, page);
  const { buffer, byteOffset } = ringObject.inner("Area");
  const { writer, reader } = initArea(
    { ...shape, buffer, byteOffset },
    failureLines,
  );
  // Its ends keep an Area alive, and a survivor finds them by this root.
  const root = core.table.add(ringObject.granule);
  try {
    ringObject.init(AREA);
    return {
      writer: new RefWriter(core, ringObject, writer.id),
      reader: new RefReader(core, ringObject, reader.id),
    };
  } finally {
    root.release();
  }
}

export function attachWriter(
  core: MutatorCore,
  handle: RefWriterHandle,
): RefWriter {
  core.safepointState.enter("attachWriter");
  const ringObject = RingObject.open(core.space, AREA, "RefWriter", handle);
  return new RefWriter(core, ringObject, handle.id);
}

export function attachReader(
  core: MutatorCore,
  handle: RefReaderHandle,
): RefReader {
  core.safepointState.enter("attachReader");
  const ringObject = RingObject.open(core.space, AREA, "RefReader", handle);
  return new RefReader(core, ringObject, handle.id);
}
