/** Four writers broadcast to a crowd of readers, while two cleaners drop what all have read. */
import { Area, type AreaHandle, AreaReader, AreaWriter } from "../../mod.ts";
import {
  type Broadcast,
  checkAllHeard,
  createBroadcast,
  dropHook,
  Listener,
} from "../oracles/broadcast.ts";
import { checkComplete } from "../oracles/exactly_once.ts";
import { type Actor, groupOf, type Scenario } from "../runner/scenario.ts";
import {
  bump,
  type Counter,
  createCounter,
  reach,
} from "../support/counter.ts";
import { inletOf, outletOf } from "../channels/area_as_queue.ts";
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
  self: Actor,
): number {
  const end = AreaWriter.attach(handle, { onDrop: dropHook(broadcast) });
  const outlet = outletOf(end);
  const sender = new Sender(self, WRITERS);
  const quota = self.cycles * EACH_PER_CYCLE;
  self.doing("writing");
  while (sender.sent < quota) {
    const size = batchSize(self.random, quota - sender.sent);
    if (self.random.chance(0.7)) {
      sender.sendSome(outlet, size);
      continue;
    }
    const exact = self.random.chance(0.5);
    const reservation = exact ? end.reserve(size) : end.reserveUpTo(size);
    // Later writers must be able to publish past this one.
    self.dally();
    sender.settle(reservation);
  }
  end.close();
  self.count("values", quota);
  return quota;
}

function reader(
  { handle, broadcast, reads }: Props<AreaHandle<"AreaReader", "int32">>,
  self: Actor,
): number {
  const end = AreaReader.attach(handle, { onDrop: dropHook(broadcast) });
  const inlet = inletOf(end);
  const listener = new Listener(broadcast, self.index);
  const receiver = new Receiver(self, listener.hear);
  const readInPlace = () => {
    const slice = end.slice();
    self.dally();
    for (const stamp of slice) listener.hear(stamp);
    listener.release(0);
    end.advance(slice.length);
    return slice.length;
  };
  const readCopies = () => {
    const size = batchSize(self.random);
    listener.release(size);
    return receiver.receiveSome(inlet, size);
  };
  self.doing("reading");
  for (
    let count;
    (count = (self.random.chance(0.1) && readInPlace()) || readCopies());
  ) {
    bump(reads, count);
    self.count("reads", count);
    if (self.index > 0) continue;
    const cycles = Math.floor(listener.place / (WRITERS * EACH_PER_CYCLE));
    while (self.cyclesDone < cycles) self.cycle();
  }
  end.close();
  // Should this reader have missed any, the cleaners must still come to an end.
  bump(
    reads,
    Math.max(0, self.cycles * WRITERS * EACH_PER_CYCLE - listener.place),
  );
  return listener.place;
}

function cleaner(
  { handle, broadcast, reads }: Props<AreaHandle<"AreaReader", "int32">>,
  self: Actor,
): void {
  const end = AreaReader.attach(handle, { onDrop: dropHook(broadcast) });
  end.suspend();
  const total = self.cycles * WRITERS * EACH_PER_CYCLE;
  self.doing("cleaning");
  for (let read = 0; read < total; read += READS_BETWEEN_CLEANUPS) {
    reach(reads, read * self.threads);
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
  async play(stage) {
    const { threads, cycles } = stage;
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
    const cast = [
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
    const [sent, places] = await stage.run(...cast);
    checkAllHeard(broadcast, sent, places);
    checkComplete(broadcast.dropped, sent);
  },
};
