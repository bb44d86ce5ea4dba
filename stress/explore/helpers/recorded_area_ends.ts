/** Ends of an Area whose calls go into the history, and whose hooks count what they are given. */
import assert from "node:assert/strict";
import { type AreaHooks, AreaReader, AreaWriter } from "../../../mod.ts";
import type {
  AsyncWaitOptions,
  Reservation,
  WaitOptions,
} from "../../../mod.ts";
import type { Thread } from "../../../src/explore/case.ts";
import { announce, awaitWord } from "./announce.ts";

/** The word of `dropped` that counts calls of `onDestroy`. */
export const DESTROYED = 0;

export interface ScriptContext {
  readonly thread: Thread;
  /** How often each message has been dropped. */
  readonly dropped: Int32Array;
  readonly syncWords: Int32Array;
}

export function hooksOf(dropped: Int32Array): AreaHooks<"int32"> {
  return {
    onDrop(message) {
      assert(message > 0, `onDrop was given ${message}, which nobody wrote`);
      const before = Atomics.add(dropped, message, 1);
      assert(before === 0, `message ${message} was dropped twice`);
      assert(dropped[DESTROYED] === 0, "a drop came after onDestroy");
    },
    onDestroy() {
      assert(Atomics.add(dropped, DESTROYED, 1) === 0, "destroyed twice");
    },
  };
}

abstract class RecordedEnd<
  End extends AreaReader<"int32"> | AreaWriter<"int32">,
> {
  readonly end: End;
  protected readonly context: ScriptContext;
  protected readonly record: Thread["record"];

  constructor(end: End, context: ScriptContext) {
    this.end = end;
    this.context = context;
    this.record = context.thread.record;
  }

  cleanup(): void {
    this.record("cleanup", undefined, () => void this.end.cleanup());
  }

  /** Runs `fn` as one step, for calls that are not under test. */
  atOnce(fn: () => void): void {
    this.context.thread.uninterrupted(fn);
  }

  /** Lets the thread in {@linkcode RecordedEnd.awaitSignal} go on. A case that uses `die` cannot. */
  signal(): void {
    announce(this.context.syncWords, 0);
  }

  awaitSignal(): void {
    awaitWord(this.context.syncWords, 0);
  }

  /** Acts as a dead thread: leaves this end open for {@linkcode RecordedEnd.evict}. */
  die(): void {
    announce(this.context.syncWords, 0, this.end.id);
  }

  /** Waits for a thread to die, and evicts its end: the reader of that name, or else a writer. */
  evict(reader?: string): void {
    const id = awaitWord(this.context.syncWords, 0);
    const name = reader === undefined ? "closeWriter" : "closeReader";
    assert(this.record(name, reader, () => this.end.evict(id)));
  }

  protected closeAs(name: string, input?: string): void {
    const destroyed = Atomics.load(this.context.dropped, DESTROYED);
    assert(destroyed === 0, "the Area was destroyed under an open end");
    this.record(name, input, () => this.end.close());
  }
}

export class RecordedWriter extends RecordedEnd<AreaWriter<"int32">> {
  write(message: number, options?: WaitOptions): void {
    this.record("write", message, () => this.end.write(message, options));
  }

  writeAsync(message: number): Promise<void> {
    return this.record("write", message, () => this.end.writeAsync(message));
  }

  /** For a batch that fits, since the model keeps its messages together. */
  writeMany(messages: number[]): void {
    this.record("writeMany", messages, () => this.end.writeMany(messages));
  }

  tryWrite(message: number): boolean {
    return this.record("tryWrite", message, () => this.end.tryWrite(message));
  }

  /** Reserves and fills slots, runs `meanwhile`, and publishes them. */
  publish(messages: number[], meanwhile?: () => void): void {
    this.record("writeMany", messages, () => {
      const reservation = this.end.reserve(messages.length);
      messages.forEach((message, index) => reservation.set(index, message));
      meanwhile?.();
      reservation.publish();
    });
  }

  /** Fills a reservation with -1, which no reader may see. Then abandons it, or runs `then`. */
  abandon(
    length: number,
    then?: (reservation: Reservation<"int32">) => void,
  ): void {
    this.record("writeMany", [], () => {
      const reservation = this.end.reserve(length);
      for (let index = 0; index < length; index++) reservation.set(index, -1);
      if (then) then(reservation);
      else reservation.abandon();
    });
  }

  /** Shares a new writer, runs `meanwhile`, closes this writer and returns the new one. */
  replaceWriter(
    meanwhile?: (successor: RecordedWriter) => void,
  ): RecordedWriter {
    const hooks = hooksOf(this.context.dropped);
    const end = AreaWriter.attach(this.end.share(), hooks);
    const successor = new RecordedWriter(end, this.context);
    meanwhile?.(successor);
    this.end.close();
    return successor;
  }

  close(): void {
    this.closeAs("closeWriter");
  }
}

export class RecordedReader extends RecordedEnd<AreaReader<"int32">> {
  readonly #name: string;

  constructor(end: AreaReader<"int32">, name: string, context: ScriptContext) {
    super(end, context);
    this.#name = name;
  }

  read(options?: WaitOptions): number | undefined {
    return this.record("read", this.#name, () => this.end.read(options));
  }

  readAsync(options?: AsyncWaitOptions): Promise<number | undefined> {
    return this.record("read", this.#name, () => this.end.readAsync(options));
  }

  tryRead(): number | undefined {
    return this.record("tryRead", this.#name, () => this.end.tryRead());
  }

  readMany(most: number): number[] {
    const into = new Int32Array(most);
    return this.record(
      "readMany",
      this.#name,
      () => [...into.subarray(0, this.end.readMany(into))],
    );
  }

  /** Looks at the next message in place, which must not have been dropped, and reads it. */
  use(): void {
    const [message] = this.end.slice();
    if (message === undefined) return;
    const drops = Atomics.load(this.context.dropped, message);
    assert(drops === 0, `message ${message} was dropped under a reader`);
    this.tryRead();
  }

  join(name: string): RecordedReader {
    let handle!: ReturnType<AreaReader<"int32">["share"]>;
    this.record("join", name, () => (handle = this.end.share()).id);
    const end = AreaReader.attach(handle, hooksOf(this.context.dropped));
    return new RecordedReader(end, name, this.context);
  }

  suspend(): void {
    this.record("suspend", this.#name, () => this.end.suspend());
  }

  resume(): number {
    return this.record("resume", this.#name, () => this.end.resume());
  }

  close(): void {
    this.closeAs("closeReader", this.#name);
  }
}
