/** The things that a thread can die holding, and how survivors run into each. */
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
import type { Account, Scene } from "../channels/client.ts";
import { receiveRest, Sender } from "../channels/traffic.ts";
import { growTree } from "../oracles/object_contents.ts";
import { collect, use } from "../oracles/exclusion.ts";
import type { Actor } from "../runner/scenario.ts";
import { gateScene, type GateSeat } from "./gate_setup.ts";
import { heapScene, leaveHeap, park } from "./heap_setup.ts";

/** A survivor's attachment. */
export interface Survival {
  /** A call that the hold is in the way of. It is made again after a timeout. */
  attempt(options?: WaitOptions): void;
  evict(id: number): boolean;
  finish(): Account;
}

export interface Hold<Seat = unknown> {
  readonly name: string;
  /** Whether it lasts only for a callback, so that a throw lets go of it. */
  readonly scoped?: boolean;
  /** In the main thread: a seat for each survivor, and a last one for the victim. */
  setUp(survivors: number): Scene<Seat>;
  /** In the victim: takes the hold, and calls `holding` with the id to evict. */
  take(seat: Seat, self: Actor, holding: (id: number) => void): void;
  /** What a timeout must say that it waited for. */
  blame(id: number): RegExp;
  survive(seat: Seat, self: Actor): Survival;
}

/** Matches a list of ids in brackets that has `id` in it. */
function naming(id: number): RegExp {
  return new RegExp(`id (\\d+, )*${id}[,)]`);
}

function survivalOf(
  gate: GcGuard | GcLock,
  attempt: Survival["attempt"],
): Survival {
  return {
    attempt,
    evict: (id) => gate.evict(id),
    finish() {
      gate[Symbol.dispose]();
      return { sent: 0 };
    },
  };
}

const guardEntry: Hold<GateSeat<"GcGuard">> = {
  name: "the guard as a consumer",
  scoped: true,
  setUp: (survivors) => gateScene(GcGuard, survivors + 1),
  blame: naming,
  take({ handle }, _, holding) {
    const guard = GcGuard.attach(handle);
    guard.acquireAsConsumer(() => holding(guard.id));
  },
  survive({ handle, room }, self) {
    const guard = GcGuard.attach(handle);
    return survivalOf(
      guard,
      (options) => guard.acquireAsGc(() => collect(room, self), options),
    );
  },
};

const guardCollection: Hold<GateSeat<"GcGuard">> = {
  name: "the guard as its collector",
  scoped: true,
  setUp: (survivors) => gateScene(GcGuard, survivors + 1),
  blame: naming,
  take({ handle }, _, holding) {
    const guard = GcGuard.attach(handle);
    guard.acquireAsGc(() => holding(guard.id));
  },
  survive({ handle, room }, self) {
    const guard = GcGuard.attach(handle);
    return survivalOf(
      guard,
      (options) => guard.acquireAsConsumer(() => use(room, self), options),
    );
  },
};

const threadLock: Hold<GateSeat<"GcLock">> = {
  name: "the thread lock",
  setUp: (survivors) => gateScene(GcLock, survivors + 1),
  blame: naming,
  take({ handle }, _, holding) {
    const lock = GcLock.attach(handle);
    lock.lockThread();
    lock.lockThread();
    holding(lock.id);
  },
  survive({ handle, room }, self) {
    const lock = GcLock.attach(handle);
    return survivalOf(
      lock,
      (options) => lock.collect(() => collect(room, self), options),
    );
  },
};

const gcHold: Hold<GateSeat<"GcLock">> = {
  name: "the GC lock as its collector",
  setUp: (survivors) => gateScene(GcLock, survivors + 1),
  blame: naming,
  take({ handle }, _, holding) {
    const lock = GcLock.attach(handle);
    lock.lockGc();
    holding(lock.id);
  },
  survive({ handle, room }, self) {
    const lock = GcLock.attach(handle);
    return survivalOf(
      lock,
      (options) => lock.withThreadLock(() => use(room, self), options),
    );
  },
};

const RESERVED = 3;

/** The victim writes a message for each survivor before it dies, and each survivor writes one. */
function areaWith(
  spareSlots: number,
): Pick<Hold<AreaSeat<"int32">>, "setUp" | "survive"> {
  return {
    setUp(survivors) {
      const options = {
        capacity: survivors + spareSlots,
        type: "int32",
      } as const;
      const { seats, check } = createAreaChannel(
        options,
        survivors + 1,
        survivors,
      );
      return {
        seats,
        check: (accounts) => check([...accounts, { sent: survivors }]),
      };
    },
    survive(seat, self) {
      const peer = new AreaPeer(seat);
      const sender = new Sender(self, peer.peers);
      let heard = 0;
      const hear = (total: number, options?: WaitOptions) => {
        for (; heard < total; heard++) {
          peer.expect(1);
          peer.accept(peer.reader.read(options)!);
        }
      };
      hear(self.threads);
      return {
        attempt(options) {
          if (sender.sent === 0) sender.send(peer.outlet, 1, options);
          hear(self.threads + 1, options);
        },
        evict: (id) => peer.writer.evict(id),
        finish() {
          peer.stopSending();
          return { sent: 1, received: receiveRest(peer, self) };
        },
      };
    },
  };
}

function writeLastWords(
  seat: AreaSeat<"int32">,
  self: Actor,
): AreaPeer<"int32"> {
  const peer = new AreaPeer(seat);
  new Sender(self, peer.peers, peer.index).sendUpTo(peer.outlet, self.threads);
  return peer;
}

const reservation: Hold<AreaSeat<"int32">> = {
  name: "a reservation",
  ...areaWith(RESERVED),
  take(seat, self, holding) {
    const peer = writeLastWords(seat, self);
    peer.stopReceiving();
    // No oracle accepts a negative stamp.
    peer.writer.reserve(RESERVED).set(0, -1);
    holding(peer.writer.id);
  },
  blame: () => /unpublished reservation/,
};

const readerSlot: Hold<AreaSeat<"int32">> = {
  name: "a reader's slot",
  ...areaWith(0),
  take(seat, self, holding) {
    const peer = writeLastWords(seat, self);
    peer.stopSending();
    // That nothing is dropped before the eviction shows in the survivors' timeouts.
    peer.expect(2 * self.threads);
    holding(peer.reader.id);
  },
  blame: naming,
};

const TREE_DEPTH = 5;

const mutatorHold: Hold<HeapHandle> = {
  name: "a mutator with roots",
  setUp: (survivors) => heapScene(survivors + 1),
  take(handle, _, holding) {
    const mutator = Heap.attach(handle).mutator();
    mutator.root(mutator.pushRoot(growTree(mutator, 1, TREE_DEPTH)));
    holding(mutator.id);
  },
  blame: naming,
  survive(handle, self) {
    const heap = Heap.attach(handle);
    const mutator = heap.mutator();
    const tree = mutator.pushRoot(growTree(mutator, self.index, TREE_DEPTH));
    park(mutator);
    return {
      attempt(options) {
        try {
          mutator.collect(options);
        } finally {
          park(mutator);
        }
      },
      evict: (id) => heap.evict(id),
      finish: () => leaveHeap(mutator, tree, self.index),
    };
  },
};

export const HOLDS: readonly Hold[] = [
  guardEntry,
  guardCollection,
  threadLock,
  gcHold,
  reservation,
  readerSlot,
  mutatorHold,
];
