/** Ends of an Area whose calls go into the history, and whose hooks count what they are given. */
import assert from "node:assert/strict";
import { type AreaHooks, AreaReader, AreaWriter } from "../../../mod.ts";
import type {
  AsyncWaitOptions,
  Reservation,
  WaitOptions,
} from "../../../mod.ts";
import type { Thread } from "../../../src/explore/case.ts";
import { announce, awaitWord } from "./shared_words.ts";

/** The word of `dropped` that counts calls of `onDestroy`. */
export const DESTROYED = 0;

export interface Props {
  readonly thread: Thread;
  /** How often each message has been dropped. */
  readonly dropped: Int32Array;
  readonly cues: Int32Array;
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
  protected readonly props: Props;
  protected readonly record: Thread["record"];

  constructor(end: End, props: Props) {
    this.end = end;
    this.props = props;
    this.record = props.thread.record;
  }

  cleanup(): void {
    this.record("cleanup", undefined, () => void this.end.cleanup());
  }

  /** Leaves this end to {@linkcode RecordedEnd.evict}. */
  die(): void {
    announce(this.props.cues, 0, this.end.id);
  }

  /** Waits for a thread to die, and evicts its end: the reader of that name, or else a writer. */
  evict(reader?: string): void {
    const id = awaitWord(this.props.cues, 0);
    const name = reader === undefined ? "closeWriter" : "closeReader";
    assert(this.record(name, reader, () => this.end.evict(id)));
  }

  protected closeAs(name: string, input?: string): void {
    const destroyed = Atomics.load(this.props.dropped, DESTROYED);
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

  tryWrite(message: number): boolean {
    return this.record("tryWrite", message, () => this.end.tryWrite(message));
  }

  /** Reserves, fills and publishes, with `meanwhile` before the last. */
  publish(messages: number[], meanwhile?: () => void): void {
    this.record("writeMany", messages, () => {
      const reservation = this.end.reserve(messages.length);
      messages.forEach((message, index) => reservation.set(index, message));
      meanwhile?.();
      reservation.publish();
    });
  }

  /** Reserves and fills with what no reader may see, and then gives up, or does what `then` does. */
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

  /** Goes on as a new writer, and closes this one, with `meanwhile` before that. */
  handOver(meanwhile?: (heir: RecordedWriter) => void): RecordedWriter {
    const hooks = hooksOf(this.props.dropped);
    const end = AreaWriter.attach(this.end.share(), hooks);
    const heir = new RecordedWriter(end, this.props);
    meanwhile?.(heir);
    this.end.close();
    return heir;
  }

  close(): void {
    this.closeAs("closeWriter");
  }
}

export class RecordedReader extends RecordedEnd<AreaReader<"int32">> {
  readonly #name: string;

  constructor(end: AreaReader<"int32">, name: string, props: Props) {
    super(end, props);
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
    const drops = Atomics.load(this.props.dropped, message);
    assert(drops === 0, `message ${message} was dropped under a reader`);
    this.tryRead();
  }

  join(name: string): RecordedReader {
    let handle!: ReturnType<AreaReader<"int32">["share"]>;
    this.record("join", name, () => (handle = this.end.share()).id);
    const end = AreaReader.attach(handle, hooksOf(this.props.dropped));
    return new RecordedReader(end, name, this.props);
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
