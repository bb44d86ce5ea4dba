/** Four writers broadcast to many readers, while two cleaners drop what all have read. */
import { Area, type AreaHandle, AreaReader, AreaWriter } from "../../mod.ts";
import {
  type Broadcast,
  checkAllRead,
  createBroadcast,
  dropHook,
  ReaderOracle,
} from "../oracles/broadcast.ts";
import { checkComplete } from "../oracles/exactly_once.ts";
import {
  groupOf,
  type Scenario,
  type WorkerContext,
} from "../runner/scenario.ts";
import {
  type Counter,
  createCounter,
  increment,
  waitForCount,
} from "../support/counter.ts";
import { sinkOf, sourceOf } from "../channels/area_as_queue.ts";
import { batchSize, Receiver, Sender } from "../channels/traffic.ts";

const WRITERS = 4;
const CLEANERS = 2;
const CAPACITY = 100;
/** A cycle is this many messages from each writer. */
const EACH_PER_CYCLE = 50;
const READS_BETWEEN_CLEANUPS = 25;

interface Props<Handle> {
  readonly handle: Handle;
  readonly broadcast: Broadcast;
  /** Messages read, by all readers together. */
  readonly reads: Counter;
}

function writer(
  { handle, broadcast }: Props<AreaHandle<"AreaWriter", "int32">>,
  self: WorkerContext,
): number {
  const end = AreaWriter.attach(handle, { onDrop: dropHook(broadcast) });
  const sink = sinkOf(end);
  const sender = new Sender(self, WRITERS);
  const quota = self.cycles * EACH_PER_CYCLE;
  self.doing("writing");
  while (sender.sent < quota) {
    const size = batchSize(self.random, quota - sender.sent);
    if (self.random.chance(0.7)) {
      sender.sendSome(sink, size);
      continue;
    }
    const exact = self.random.chance(0.5);
    const reservation = exact ? end.reserve(size) : end.reserveUpTo(size);
    // Later writers must be able to publish past this one.
    self.jitter();
    sender.finishReservation(reservation);
  }
  end.close();
  self.count("values", quota);
  return quota;
}

function reader(
  { handle, broadcast, reads }: Props<AreaHandle<"AreaReader", "int32">>,
  self: WorkerContext,
): number {
  const end = AreaReader.attach(handle, { onDrop: dropHook(broadcast) });
  const source = sourceOf(end);
  const oracle = new ReaderOracle(broadcast, self.index);
  const receiver = new Receiver(self, oracle.see);
  const readInPlace = () => {
    const slice = end.slice();
    self.jitter();
    for (const id of slice) oracle.see(id);
    oracle.release(0);
    end.advance(slice.length);
    return slice.length;
  };
  const readCopies = () => {
    const size = batchSize(self.random);
    oracle.release(size);
    return receiver.receiveSome(source, size);
  };
  self.doing("reading");
  for (
    let count;
    (count = (self.random.chance(0.1) && readInPlace()) || readCopies());
  ) {
    increment(reads, count);
    self.count("reads", count);
    if (self.index > 0) continue;
    const cycles = Math.floor(oracle.readCount / (WRITERS * EACH_PER_CYCLE));
    while (self.cyclesDone < cycles) self.cycle();
  }
  end.close();
  // The cleaners wait for `reads`, and must finish even if this reader missed messages.
  increment(
    reads,
    Math.max(0, self.cycles * WRITERS * EACH_PER_CYCLE - oracle.readCount),
  );
  return oracle.readCount;
}

function cleaner(
  { handle, broadcast, reads }: Props<AreaHandle<"AreaReader", "int32">>,
  self: WorkerContext,
): void {
  const end = AreaReader.attach(handle, { onDrop: dropHook(broadcast) });
  end.suspend();
  const total = self.cycles * WRITERS * EACH_PER_CYCLE;
  self.doing("cleaning");
  for (let read = 0; read < total; read += READS_BETWEEN_CLEANUPS) {
    waitForCount(reads, read * self.threads);
    self.count("drops by cleaners", end.cleanup());
  }
  end.close();
}

export const areaBroadcast: Scenario = {
  name: "area-broadcast",
  summary:
    "All readers see one complete order, and each message is dropped once, never early",
  threads: 10,
  cycles: 1000,
  atLeast: { "values": 100_000, "drops by cleaners": 1 },
  roles: { writer, reader, cleaner },
  async run(main) {
    const { threads, cycles } = main;
    const broadcast = createBroadcast(
      WRITERS,
      cycles * EACH_PER_CYCLE,
      threads,
    );
    const first = Area.create({
      capacity: CAPACITY,
      maxReaders: threads + CLEANERS + 1,
      type: "int32",
      onDrop: dropHook(broadcast),
    });
    const reads = createCounter();
    const reading = () => ({ handle: first.reader.share(), broadcast, reads });
    const groups = [
      groupOf(
        WRITERS,
        writer,
        () => ({ handle: first.writer.share(), broadcast, reads }),
      ),
      groupOf(threads, reader, reading),
      groupOf(CLEANERS, cleaner, reading),
    ] as const;
    first.writer.close();
    first.reader.close();
    const [sent, readCounts] = await main.runPhase(...groups);
    checkAllRead(broadcast, sent, readCounts);
    checkComplete(broadcast.dropped, sent);
  },
};
