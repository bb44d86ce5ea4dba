/** The workloads of `fault-stall`: for each primitive, its non-blocking and its timed calls. */
import {
  GcGuard,
  GcLock,
  Heap,
  type HeapHandle,
  type WaitOptions,
} from "../../mod.ts";
import {
  AreaClient,
  type AreaInput,
  createAreaChannel,
} from "../channels/area_channel.ts";
import type { Client, MessageCounts, Setup } from "../channels/client.ts";
import {
  createQueueChannel,
  QueueClient,
  type QueueInput,
} from "../channels/queue_channel.ts";
import {
  batchSize,
  MAX_BATCH,
  Receiver,
  receiveRest,
  Sender,
} from "../channels/traffic.ts";
import { growTree } from "../oracles/object_contents.ts";
import {
  type ExclusionOracle,
  exclusiveSection,
  sharedSection,
} from "../oracles/exclusion.ts";
import type { WorkerContext } from "../runner/scenario.ts";
import { sleep } from "../support/counter.ts";
import { type GateInput, setUpGate } from "./gate_setup.ts";
import { leaveHeap, park, setUpHeap } from "./heap_setup.ts";

/** The calls that one thread picks from at random. */
export interface Calls {
  /** Calls that never sleep. */
  readonly tries: readonly (() => unknown)[];
  readonly waits: readonly ((options: WaitOptions) => unknown)[];
  /** Ends this thread's work, with calls that have no time limit. */
  finish(): MessageCounts;
}

export interface Workload<Input = unknown> {
  readonly name: string;
  /**
   * Runs in the main thread. Creates the primitive for `threads` that make up to `calls`
   * calls each.
   */
  setUp(threads: number, calls: number): Setup<Input>;
  attach(input: Input, self: WorkerContext): Calls;
}

const RING = { capacity: 200, type: "int32" } as const;

function trafficOf(
  client: Client<"int32">,
  sender: Sender,
  self: WorkerContext,
): Calls {
  const receiver = new Receiver(self, client.accept);
  const size = () => batchSize(self.random);
  const expected = (count: number) => {
    client.expect(count);
    return count;
  };
  return {
    tries: [
      () => sender.trySend(client.sink, size()),
      () => receiver.tryReceive(client.source, expected(size())),
    ],
    waits: [
      (options) => sender.send(client.sink, size(), options),
      (options) => receiver.receive(client.source, expected(size()), options),
    ],
    finish() {
      client.stopSending();
      self.count("values", sender.sent);
      return { sent: sender.sent, received: receiveRest(client, self) };
    },
  };
}

const queueWorkload: Workload<QueueInput<"int32">> = {
  name: "the queue",
  setUp: (threads, calls) =>
    createQueueChannel(RING, threads, calls * MAX_BATCH),
  attach(input, self) {
    const client = new QueueClient(input);
    const queue = client.sink;
    const { tries, waits, finish } = trafficOf(
      client,
      new Sender(self, client.clientCount, client.index),
      self,
    );
    const visit = () => {};
    return {
      tries: [...tries, ...tries, ...tries, () => queue.tryMark(visit)],
      waits: [...waits, (options) => queue.mark(visit, options)],
      finish,
    };
  },
};

const areaWorkload: Workload<AreaInput<"int32">> = {
  name: "the Area",
  setUp: (threads, calls) =>
    createAreaChannel(RING, threads, calls * MAX_BATCH),
  attach(input, self) {
    const client = new AreaClient(input);
    const { writer } = client;
    const sender = new Sender(self, client.clientCount, client.index);
    const { tries, waits, finish } = trafficOf(client, sender, self);
    const tryReserve = () => {
      const reservation = writer.tryReserveUpTo(batchSize(self.random));
      if (reservation !== undefined) sender.finishReservation(reservation);
    };
    return {
      tries: [...tries, ...tries, tryReserve, () => writer.cleanup()],
      waits: [
        ...waits,
        (options) =>
          sender.finishReservation(
            writer.reserve(batchSize(self.random), options),
          ),
      ],
      finish,
    };
  },
};

type Acquire = (visit: () => void, options?: WaitOptions) => unknown;

/** The calls of a guard or a lock, given its shared and its exclusive acquire in both forms. */
function gateCalls(
  oracle: ExclusionOracle,
  self: WorkerContext,
  tryCalls: readonly [Acquire, Acquire],
  waitingCalls: readonly [Acquire, Acquire],
): Calls {
  const sections = [
    () => sharedSection(oracle, self),
    () => exclusiveSection(oracle, self),
  ];
  const waits = waitingCalls.map((acquire, i) => (options?: WaitOptions) =>
    acquire(sections[i], options)
  );
  return {
    tries: tryCalls.map((acquire, i) => () => acquire(sections[i])),
    waits,
    finish() {
      for (const wait of waits) wait();
      return { sent: 0 };
    },
  };
}

const guardWorkload: Workload<GateInput<"GcGuard">> = {
  name: "the guard",
  setUp: (threads) => setUpGate(GcGuard, threads),
  attach({ handle, oracle }, self) {
    const guard = GcGuard.attach(handle);
    return gateCalls(
      oracle,
      self,
      [
        guard.tryAcquireAsConsumer.bind(guard),
        guard.tryAcquireAsGc.bind(guard),
      ],
      [guard.acquireAsConsumer.bind(guard), guard.acquireAsGc.bind(guard)],
    );
  },
};

const lockWorkload: Workload<GateInput<"GcLock">> = {
  name: "the lock",
  setUp: (threads) => setUpGate(GcLock, threads),
  attach({ handle, oracle }, self) {
    const lock = GcLock.attach(handle);
    // GC is never requested under the thread lock, because such a request may outlast its timeout.
    return gateCalls(
      oracle,
      self,
      [lock.tryWithThreadLock.bind(lock), lock.tryCollect.bind(lock)],
      [lock.withThreadLock.bind(lock), lock.collect.bind(lock)],
    );
  },
};

const HOLD_MS = 0.2;

const heapWorkload: Workload<HeapHandle> = {
  name: "the heap",
  setUp: setUpHeap,
  attach(handle, self) {
    const mutator = Heap.attach(handle).mutator();
    const id = self.random.uint32() | 0;
    const tree = mutator.pushRoot(growTree(mutator, id, 5));
    park(mutator);
    const thenPark =
      (call: (options?: WaitOptions) => unknown) => (options?: WaitOptions) => {
        try {
          call(options);
        } finally {
          park(mutator);
        }
      };
    // Garbage of the same size as the tree's nodes overwrites any that were wrongly freed.
    const tryAlloc = thenPark(() => mutator.tryAlloc(0, 12));
    return {
      tries: [
        ...new Array(8).fill(tryAlloc),
        thenPark(() => mutator.tryCollect()),
      ],
      waits: [
        thenPark((options) => mutator.alloc(2, 20, options)),
        thenPark((options) => mutator.safepoint(options)),
        thenPark((options) => mutator.collect(options)),
        thenPark((options) => {
          // Holding the thread lock delays another thread's collection, so this request joins it.
          mutator.tryAlloc(0, 12);
          sleep(HOLD_MS);
          mutator.collect(options);
        }),
      ],
      finish: () => leaveHeap(mutator, tree, id),
    };
  },
};

export const WORKLOADS: readonly Workload[] = [
  queueWorkload,
  areaWorkload,
  guardWorkload,
  lockWorkload,
  heapWorkload,
];
