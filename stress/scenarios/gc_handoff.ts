/**
 * Producers build trees and keep no root to them: until a consumer takes one,
 * its only reference is in a queue or an Area. The producers also keep collecting.
 */
import {
  Heap,
  type HeapHandle,
  type Mutator,
  type RefQueueHandle,
  type RefReaderHandle,
  type RefWriterHandle,
  type Root,
} from "../../mod.ts";
import {
  type Broadcast,
  checkAllRead,
  createBroadcast,
  ReaderOracle,
} from "../oracles/broadcast.ts";
import { checkNode, growTree, idOf } from "../oracles/object_contents.ts";
import { messageId } from "../oracles/message_id.ts";
import {
  checkComplete,
  createDeliveryTable,
  type DeliveryTable,
  record,
} from "../oracles/exactly_once.ts";
import {
  group,
  groupOf,
  type Scenario,
  shareOf,
  type WorkerContext,
} from "../runner/scenario.ts";
import { type Counter, createCounter, increment } from "../support/counter.ts";
import { MIB, withParallelHeap } from "../support/parallel_heap.ts";

const CAPACITY = 48;
/** A cycle is this many trees through the queue, as many through the Area, and one collection. */
const TREES_PER_CYCLE = 50;
const MAX_DEPTH = 4;

interface QueueProps {
  readonly heap: HeapHandle;
  readonly queue: RefQueueHandle;
  readonly deliveries: DeliveryTable;
}

interface ProducerProps extends QueueProps {
  readonly writer: RefWriterHandle;
  readonly producersDone: Counter;
}

interface ReaderProps {
  readonly heap: HeapHandle;
  readonly reader: RefReaderHandle;
  readonly broadcast: Broadcast;
}

function producer(props: ProducerProps, self: WorkerContext): number {
  const { random, threads, index } = self;
  let collected = 0;
  const mutator = Heap.attach(props.heap).mutator({
    onCollect() {
      collected++;
      self.cycle();
    },
  });
  const queue = mutator.attachQueue(props.queue);
  const writer = mutator.attachWriter(props.writer);
  const cycles = shareOf(self.cycles, threads, index);
  const quota = cycles * TREES_PER_CYCLE;
  for (let sent = 0; sent < quota; sent++) {
    const id = messageId(threads, index, sent);
    self.doing("pushing");
    queue.push(growTree(mutator, id, random.between(1, MAX_DEPTH)));
    self.doing("writing");
    writer.write(growTree(mutator, id, random.between(1, MAX_DEPTH)));
    self.doing("collecting");
    while (collected < (sent + 1) / TREES_PER_CYCLE) mutator.collect();
  }
  self.count("values", 2 * quota);
  if (increment(props.producersDone) === threads) queue.close();
  writer.close();
  mutator.close();
  return quota;
}

/** Takes trees until there are no more. It blocks for some, and awaits others. */
async function consume(
  mutator: Mutator,
  self: WorkerContext,
  source: {
    take(): number | undefined;
    takeAsync(): Promise<Root | undefined>;
  },
  accept: (id: number) => void,
): Promise<void> {
  const rooted = (ref: number | undefined) =>
    ref === undefined ? ref : mutator.root(ref);
  self.doing("waiting for a tree");
  for (;;) {
    const root = self.random.chance(0.25)
      ? await source.takeAsync()
      : rooted(source.take());
    if (root === undefined) return;
    mutator.safepoint();
    const id = idOf(mutator, root.ref);
    self.count("objects checked", checkNode(mutator, root.ref, id));
    accept(id);
    root.release();
  }
}

async function popper(props: QueueProps, self: WorkerContext): Promise<void> {
  const mutator = Heap.attach(props.heap).mutator();
  const queue = mutator.attachQueue(props.queue);
  const source = { take: () => queue.pop(), takeAsync: () => queue.popAsync() };
  await consume(mutator, self, source, (id) => record(props.deliveries, id));
  mutator.close();
}

async function reader(
  props: ReaderProps,
  self: WorkerContext,
): Promise<number> {
  const mutator = Heap.attach(props.heap).mutator();
  const end = mutator.attachReader(props.reader);
  const oracle = new ReaderOracle(props.broadcast, self.index);
  const source = { take: () => end.read(), takeAsync: () => end.readAsync() };
  await consume(mutator, self, source, oracle.see);
  end.close();
  mutator.close();
  return oracle.readCount;
}

export const gcHandoff: Scenario = {
  name: "gc-handoff",
  summary:
    "Graphs whose only reference is in a queue or an Area arrive whole, and are freed",
  threads: 8,
  cycles: 1000,
  atLeast: { "values": 100_000, "objects checked": 100_000 },
  roles: { producer, popper, reader },
  run(main) {
    const { threads } = main;
    // Ten consumers for eight producers.
    const poppers = Math.ceil(threads * 7 / 8);
    const readers = Math.ceil(threads * 3 / 8);
    const options = {
      maxBytes: (2 + threads / 4) * MIB,
      maxThreads: threads + poppers + readers + 1,
    };
    const maxPerSender = Math.ceil(main.cycles / threads) * TREES_PER_CYCLE;
    const deliveries = createDeliveryTable(threads, maxPerSender, "popped");
    const broadcast = createBroadcast(threads, maxPerSender, readers);
    return withParallelHeap(main, options, async (heap) => {
      const mutator = heap.mutator();
      const queue = mutator.createQueue({ capacity: CAPACITY });
      const area = mutator.createArea({
        capacity: CAPACITY,
        maxReaders: readers + 1,
        maxThreads: threads + 1,
      });
      const props = { heap: heap.handle, queue: queue.handle, deliveries };
      const producersDone = createCounter();
      const groups = [
        groupOf(
          threads,
          producer,
          () => ({ ...props, writer: area.writer.share(), producersDone }),
        ),
        group(poppers, popper, props),
        groupOf(
          readers,
          reader,
          () => ({ heap: heap.handle, reader: area.reader.share(), broadcast }),
        ),
      ] as const;
      area.writer.close();
      area.reader.close();
      const [sent, , readCounts] = await mutator.idle(main.runPhase(...groups));
      mutator.close();
      checkComplete(deliveries, sent);
      checkAllRead(broadcast, sent, readCounts);
    });
  },
};
