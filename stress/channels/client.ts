/** A channel is a queue or an Area together with its oracles, so that one story can drive either. */
import type { PayloadType, PayloadValues } from "../../mod.ts";
import type { Inlet, Outlet } from "./area_as_queue.ts";

/** What one thread did. */
export interface Account {
  readonly sent: number;
  /** Left out by a thread that did not stay to the end. */
  readonly received?: number;
}

/** A primitive that the main thread has set up for others. */
export interface Scene<Seat> {
  /** Plain data, for each thread to join with. */
  readonly seats: readonly Seat[];
  /** Checks that all that was sent has arrived, given an account for each seat. */
  check(accounts: readonly Account[]): void;
}

/** The main thread's view of a channel. */
export interface Channel<Seat> extends Scene<Seat> {
  readonly buffer: ArrayBufferLike;
}

/** One thread's view of a channel. It must stop sending, and then stop receiving. */
export interface Peer<T extends PayloadType> {
  readonly index: number;
  readonly peers: number;
  readonly outlet: Outlet<T>;
  readonly inlet: Inlet<T>;
  /** Call it before taking up to `count` values from the inlet. */
  expect(count: number): void;
  /** Shows the oracles a value that was taken. */
  accept(value: PayloadValues[T]): void;
  /** The inlet ends when every peer has done this. */
  stopSending(): void;
  /** Returns how many values were accepted. */
  stopReceiving(): number;
}
