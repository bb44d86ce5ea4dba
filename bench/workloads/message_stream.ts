/** Senders pass the messages 1 to n to receivers, which sum what they read. */
import type { Seat, Subject, Traits } from "../runner/benchmark.ts";
import { sampleLaps, throughput } from "../runner/sampling.ts";
import { shareSize, shareStart } from "./partition.ts";
import { sumTo, verifyChecksum } from "./verify.ts";

/** Sends the messages from `first` up to, but without, `end`. */
export type Send = (first: number, end: number) => void | Promise<void>;

/** Takes `count` messages, and returns their sum, wrapped at 32 bits. */
export type Receive = (count: number) => number | Promise<number>;

/** A way to pass messages. An `End` is what a worker needs to use it. */
export interface Transport<End = unknown> extends Traits {
  /** True if every receiver gets every message. */
  readonly broadcast?: boolean;
  /** What the messages 1 to `count` sum to, if they are not those numbers. */
  checksum?(count: number): number;
  open(senders: number, receivers: number): Ends<End> | Promise<Ends<End>>;
  sender(end: End): Send | Promise<Send>;
  receiver(end: End): Receive | Promise<Receive>;
}

/** One end for each sender and each receiver. */
export interface Ends<End> {
  readonly senders: readonly End[];
  readonly receivers: readonly End[];
}

/** The ends of a transport that has one handle for all. */
export function sameEnds<End>(
  end: End,
  senders: number,
  receivers: number,
): Ends<End> {
  return {
    senders: Array(senders).fill(end),
    receivers: Array(receivers).fill(end),
  };
}

/** The thread counts of a transport that takes one sender and one receiver. */
export function onePair(asked: readonly number[]): number[] {
  return asked.filter((count) => count === 2);
}

/** A worker's ends, and its place among those on the same side. */
interface Role {
  readonly sends?: unknown;
  readonly receives?: unknown;
  readonly seat: Seat;
}

/** A lone thread sends this many and then takes them, so no ring may be smaller. */
const BURST = 512;

/** Verifies what each receiver summed, in a lap of `count` messages. */
export function verifyStream(
  { broadcast, checksum = sumTo }: Pick<Transport, "broadcast" | "checksum">,
  sums: readonly number[],
  count: number,
): void {
  const expected = checksum(count);
  if (broadcast) { for (const sum of sums) verifyChecksum([sum], expected); }
  else verifyChecksum(sums, expected);
}

/** Measures `transport`, with `sendersOf(threads)` threads sending and the rest receiving. */
export function stream(
  transport: Transport,
  sendersOf = (threads: number): number => threads >> 1,
): Subject<Role, number | undefined> {
  return {
    ...transport,
    async measure({ threads, pace, startTeam }) {
      const senders = Math.max(1, sendersOf(threads));
      const receivers = Math.max(1, threads - senders);
      const ends = await transport.open(senders, receivers);
      const roles = [
        ...ends.senders.map((sends, index) => (
          { sends, seat: { index, count: senders } }
        )),
        ...ends.receivers.map((receives, index) => (
          { receives, seat: { index, count: receivers } }
        )),
      ];
      const team = await startTeam(
        threads === 1 ? [{ ...roles[0], ...roles[1] }] : roles,
      );
      const laps = await sampleLaps(pace, async (count) => {
        const lap = await team.lap(count);
        verifyStream(
          transport,
          lap.outputs.slice(-receivers) as number[],
          count,
        );
        return lap;
      });
      return [
        transport.broadcast
          ? throughput(laps, "deliveries", receivers)
          : throughput(laps, "messages"),
      ];
    },
    async join({ sends, receives, seat }) {
      if (sends === undefined) {
        const receive = await transport.receiver(receives);
        return (count) =>
          receive(transport.broadcast ? count : shareSize(count, seat));
      }
      const send = await transport.sender(sends);
      if (receives !== undefined) {
        return alone(send, await transport.receiver(receives));
      }
      return async (count) => {
        const first = 1 + shareStart(count, seat);
        await send(first, first + shareSize(count, seat));
        return undefined;
      };
    },
  };
}

function alone(send: Send, receive: Receive): (n: number) => Promise<number> {
  return async (count) => {
    let sum = 0;
    for (let first = 1; first <= count; first += BURST) {
      const end = Math.min(first + BURST, count + 1);
      await send(first, end);
      sum = (sum + await receive(end - first)) | 0;
    }
    return sum;
  };
}
