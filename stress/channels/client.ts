/**
 * A channel is a queue or an Area together with its oracles, behind one interface, so
 * that one scenario can drive either.
 */
import type { PayloadType, PayloadValues } from "../../mod.ts";
import type { Sink, Source } from "./area_as_queue.ts";

/** How many messages one thread sent and received. */
export interface MessageCounts {
  readonly sent: number;
  /** Left out by a thread that did not stay to the end. */
  readonly received?: number;
}

/** A primitive that the main thread has set up for the workers. */
export interface Setup<Input> {
  /** For each thread, the plain data that it attaches with. */
  readonly inputs: readonly Input[];
  /** Checks that all that was sent has arrived, given each thread's counts. */
  check(counts: readonly MessageCounts[]): void;
}

/** The main thread's view of a channel. */
export interface Channel<Input> extends Setup<Input> {
  readonly buffer: ArrayBufferLike;
}

/** One thread's view of a channel. It must stop sending, and then stop receiving. */
export interface Client<T extends PayloadType> {
  readonly index: number;
  readonly clientCount: number;
  readonly sink: Sink<T>;
  readonly source: Source<T>;
  /** Call it before taking up to `count` values from `source`. */
  expect(count: number): void;
  /** Gives the oracles a value that was received. */
  accept(value: PayloadValues[T]): void;
  /** `source` is done once every client has called this and all values are taken. */
  stopSending(): void;
  /** Returns how many values were accepted. */
  stopReceiving(): number;
}
