/** Senders send the messages 1 to n to receivers, which sum what they read. */
import type {
  Subject,
  SubjectInfo,
  ThreadParams,
} from "../runner/benchmark.ts";
import { sampleIterations, throughput } from "../runner/sampling.ts";
import { partitionSize, partitionStart } from "./partition.ts";
import { sumTo, verifyChecksum } from "./verify.ts";

/** Sends the messages from `first` up to, but not including, `end`. */
export type Send = (first: number, end: number) => void | Promise<void>;

/** Takes `count` messages, and returns their sum, wrapped at 32 bits. */
export type Receive = (count: number) => number | Promise<number>;

/** A way to send messages. An `End` is what a worker needs to use it. */
export interface Transport<End = unknown> extends SubjectInfo {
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

/** A worker's ends, and its index among the senders or among the receivers. */
interface WorkerEnds {
  readonly sends?: unknown;
  readonly receives?: unknown;
  readonly thread: ThreadParams;
}

/** A single thread sends this many and then receives them, so no ring may be smaller. */
const BURST = 512;

/** Verifies what each receiver summed, in an iteration of `count` messages. */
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
): Subject<WorkerEnds, number | undefined> {
  return {
    ...transport,
    async measure({ threads, timing, startWorkers }) {
      const senders = Math.max(1, sendersOf(threads));
      const receivers = Math.max(1, threads - senders);
      const ends = await transport.open(senders, receivers);
      const inputs = [
        ...ends.senders.map((sends, index) => (
          { sends, thread: { index, count: senders } }
        )),
        ...ends.receivers.map((receives, index) => (
          { receives, thread: { index, count: receivers } }
        )),
      ];
      const workers = await startWorkers(
        threads === 1 ? [{ ...inputs[0], ...inputs[1] }] : inputs,
      );
      const iterations = await sampleIterations(timing, async (count) => {
        const iteration = await workers.runIteration(count);
        verifyStream(
          transport,
          iteration.outputs.slice(-receivers) as number[],
          count,
        );
        return iteration;
      });
      return [
        transport.broadcast
          ? throughput(iterations, "deliveries", receivers)
          : throughput(iterations, "messages"),
      ];
    },
    async setUpWorker({ sends, receives, thread }) {
      if (sends === undefined) {
        const receive = await transport.receiver(receives);
        return (count) =>
          receive(transport.broadcast ? count : partitionSize(count, thread));
      }
      const send = await transport.sender(sends);
      if (receives !== undefined) {
        return sendThenReceive(send, await transport.receiver(receives));
      }
      return async (count) => {
        const first = 1 + partitionStart(count, thread);
        await send(first, first + partitionSize(count, thread));
        return undefined;
      };
    },
  };
}

function sendThenReceive(
  send: Send,
  receive: Receive,
): (n: number) => Promise<number> {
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
