/** A channel is a queue or an Area together with its oracles, so that one story can drive either. */
import type { PayloadType, PayloadValues } from "../../mod.ts";
import type { Sink, Source } from "./area_as_queue.ts";

/** What one thread did. */
export interface MessageCounts {
  readonly sent: number;
  /** Left out by a thread that did not stay to the end. */
  readonly received?: number;
}

/** A primitive that the main thread has set up for others. */
export interface Setup<Input> {
  /** Plain data, for each thread to join with. */
  readonly inputs: readonly Input[];
  /** Checks that all that was sent has arrived, given an account for each seat. */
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
  /** Call it before taking up to `count` values from the inlet. */
  expect(count: number): void;
  /** Shows the oracles a value that was taken. */
  accept(value: PayloadValues[T]): void;
  /** The inlet ends when every peer has done this. */
  stopSending(): void;
  /** Returns how many values were accepted. */
  stopReceiving(): number;
}
