/** For each primitive, every call that promises not to wait for long, ready to be made at random. */
import {
  GcGuard,
  GcLock,
  Heap,
  type HeapHandle,
  type WaitOptions,
} from "../../mod.ts";
import {
  AreaPeer,
  type AreaSeat,
  createAreaChannel,
} from "../channels/area_channel.ts";
import type { Account, Peer, Scene } from "../channels/client.ts";
import {
  createQueueChannel,
  QueuePeer,
  type QueueSeat,
} from "../channels/queue_channel.ts";
import {
  batchSize,
  LONGEST_BATCH,
  Receiver,
  receiveRest,
  Sender,
} from "../channels/traffic.ts";
import { growTree } from "../oracles/object_contents.ts";
import { collect, type Room, use } from "../oracles/exclusion.ts";
import type { Actor } from "../runner/scenario.ts";
import { nap } from "../support/counter.ts";
import { gateScene, type GateSeat } from "./gate_setup.ts";
import { heapScene, leaveHeap, park } from "./heap_setup.ts";

/** One thread's repertoire. */
export interface Calls {
  /** Calls that never sleep. */
  readonly tries: readonly (() => unknown)[];
  readonly waits: readonly ((options: WaitOptions) => unknown)[];
  /** Winds up with calls that have no time limit. */
  finish(): Account;
}

export interface Drill<Seat = unknown> {
  readonly name: string;
  /** In the main thread: the primitive, for `threads` that make up to `calls` calls each. */
  setUp(threads: number, calls: number): Scene<Seat>;
  join(seat: Seat, self: Actor): Calls;
}

const RING = { capacity: 200, type: "int32" } as const;

function trafficOf(peer: Peer<"int32">, sender: Sender, self: Actor): Calls {
  const receiver = new Receiver(self, peer.accept);
  const size = () => batchSize(self.random);
  const expected = (count: number) => {
    peer.expect(count);
    return count;
  };
  return {
    tries: [
      () => sender.trySend(peer.outlet, size()),
      () => receiver.tryReceive(peer.inlet, expected(size())),
    ],
    waits: [
      (options) => sender.send(peer.outlet, size(), options),
      (options) => receiver.receive(peer.inlet, expected(size()), options),
    ],
    finish() {
      peer.stopSending();
      self.count("values", sender.sent);
      return { sent: sender.sent, received: receiveRest(peer, self) };
    },
  };
}

const queueDrill: Drill<QueueSeat<"int32">> = {
  name: "the queue",
  setUp: (threads, calls) =>
    createQueueChannel(RING, threads, calls * LONGEST_BATCH),
  join(seat, self) {
    const peer = new QueuePeer(seat);
    const queue = peer.outlet;
    const { tries, waits, finish } = trafficOf(
      peer,
      new Sender(self, peer.peers, peer.index),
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

const areaDrill: Drill<AreaSeat<"int32">> = {
  name: "the Area",
  setUp: (threads, calls) =>
    createAreaChannel(RING, threads, calls * LONGEST_BATCH),
  join(seat, self) {
    const peer = new AreaPeer(seat);
    const { writer } = peer;
    const sender = new Sender(self, peer.peers, peer.index);
    const { tries, waits, finish } = trafficOf(peer, sender, self);
    const tryReserve = () => {
      const reservation = writer.tryReserveUpTo(batchSize(self.random));
      if (reservation !== undefined) sender.settle(reservation);
    };
    return {
      tries: [...tries, ...tries, tryReserve, () => writer.cleanup()],
      waits: [
        ...waits,
        (options) =>
          sender.settle(writer.reserve(batchSize(self.random), options)),
      ],
      finish,
    };
  },
};

type Side = (visit: () => void, options?: WaitOptions) => unknown;

/** The calls of a guard or a lock, given its two sides in their tried and their waiting forms. */
function gateCalls(
  room: Room,
  self: Actor,
  tried: readonly [Side, Side],
  waiting: readonly [Side, Side],
): Calls {
  const visits = [() => use(room, self), () => collect(room, self)];
  const waits = waiting.map((side, i) => (options?: WaitOptions) =>
    side(visits[i], options)
  );
  return {
    tries: tried.map((side, i) => () => side(visits[i])),
    waits,
    finish() {
      for (const wait of waits) wait();
      return { sent: 0 };
    },
  };
}

const guardDrill: Drill<GateSeat<"GcGuard">> = {
  name: "the guard",
  setUp: (threads) => gateScene(GcGuard, threads),
  join({ handle, room }, self) {
    const guard = GcGuard.attach(handle);
    return gateCalls(
      room,
      self,
      [
        guard.tryAcquireAsConsumer.bind(guard),
        guard.tryAcquireAsGc.bind(guard),
      ],
      [guard.acquireAsConsumer.bind(guard), guard.acquireAsGc.bind(guard)],
    );
  },
};

const lockDrill: Drill<GateSeat<"GcLock">> = {
  name: "the lock",
  setUp: (threads) => gateScene(GcLock, threads),
  join({ handle, room }, self) {
    const lock = GcLock.attach(handle);
    // No request is made under the thread lock: that one may outwait its timeout.
    return gateCalls(
      room,
      self,
      [lock.tryWithThreadLock.bind(lock), lock.tryCollect.bind(lock)],
      [lock.withThreadLock.bind(lock), lock.collect.bind(lock)],
    );
  },
};

const LINGER_MS = 0.2;

const heapDrill: Drill<HeapHandle> = {
  name: "the heap",
  setUp: heapScene,
  join(handle, self) {
    const mutator = Heap.attach(handle).mutator();
    const id = self.random.uint32() | 0;
    const tree = mutator.pushRoot(growTree(mutator, id, 5));
    park(mutator);
    const parking =
      (call: (options?: WaitOptions) => unknown) => (options?: WaitOptions) => {
        try {
          call(options);
        } finally {
          park(mutator);
        }
      };
    // Garbage of the same size as the tree's nodes overwrites any that were wrongly freed.
    const tryAlloc = parking(() => mutator.tryAlloc(0, 12));
    return {
      tries: [
        ...new Array(8).fill(tryAlloc),
        parking(() => mutator.tryCollect()),
      ],
      waits: [
        parking((options) => mutator.alloc(2, 20, options)),
        parking((options) => mutator.safepoint(options)),
        parking((options) => mutator.collect(options)),
        parking((options) => {
          // Staying inside holds another thread's collection up, so that this request joins it.
          mutator.tryAlloc(0, 12);
          nap(LINGER_MS);
          mutator.collect(options);
        }),
      ],
      finish: () => leaveHeap(mutator, tree, id),
    };
  },
};

export const DRILLS: readonly Drill[] = [
  queueDrill,
  areaDrill,
  guardDrill,
  lockDrill,
  heapDrill,
];
