/** The resources that the victim of `fault-death` dies holding, and the calls that each blocks. */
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
import type { MessageCounts, Setup } from "../channels/client.ts";
import { receiveRest, Sender } from "../channels/traffic.ts";
import { growTree } from "../oracles/object_contents.ts";
import { exclusiveSection, sharedSection } from "../oracles/exclusion.ts";
import type { WorkerContext } from "../runner/scenario.ts";
import { type GateInput, setUpGate } from "./gate_setup.ts";
import { leaveHeap, park, setUpHeap } from "./heap_setup.ts";

/** What a survivor does with the primitive. */
export interface SurvivorCalls {
  /** A call that blocks while the victim holds the resource. It is made again after a timeout. */
  attempt(options?: WaitOptions): void;
  evict(id: number): boolean;
  finish(): MessageCounts;
}

export interface Resource<Input = unknown> {
  readonly name: string;
  /** Whether it is held only during a callback, so that a throw releases it. */
  readonly scoped?: boolean;
  /** Runs in the main thread. Makes an input for each survivor, and a last one for the victim. */
  setUp(survivors: number): Setup<Input>;
  /** Runs in the victim. Takes the resource, and calls `holding` with the id to evict. */
  take(input: Input, self: WorkerContext, holding: (id: number) => void): void;
  /** What a timeout must say that it waited for. */
  expectedCause(id: number): RegExp;
  attachSurvivor(input: Input, self: WorkerContext): SurvivorCalls;
}

/** Matches a list of ids in brackets that has `id` in it. */
function matchingId(id: number): RegExp {
  return new RegExp(`id (\\d+, )*${id}[,)]`);
}

function gateSurvivor(
  gate: GcGuard | GcLock,
  attempt: SurvivorCalls["attempt"],
): SurvivorCalls {
  return {
    attempt,
    evict: (id) => gate.evict(id),
    finish() {
      gate[Symbol.dispose]();
      return { sent: 0 };
    },
  };
}

const guardEntry: Resource<GateInput<"GcGuard">> = {
  name: "the guard as a consumer",
  scoped: true,
  setUp: (survivors) => setUpGate(GcGuard, survivors + 1),
  expectedCause: matchingId,
  take({ handle }, _, holding) {
    const guard = GcGuard.attach(handle);
    guard.acquireAsConsumer(() => holding(guard.id));
  },
  attachSurvivor({ handle, oracle }, self) {
    const guard = GcGuard.attach(handle);
    return gateSurvivor(
      guard,
      (options) =>
        guard.acquireAsGc(() => exclusiveSection(oracle, self), options),
    );
  },
};

const guardCollection: Resource<GateInput<"GcGuard">> = {
  name: "the guard as its collector",
  scoped: true,
  setUp: (survivors) => setUpGate(GcGuard, survivors + 1),
  expectedCause: matchingId,
  take({ handle }, _, holding) {
    const guard = GcGuard.attach(handle);
    guard.acquireAsGc(() => holding(guard.id));
  },
  attachSurvivor({ handle, oracle }, self) {
    const guard = GcGuard.attach(handle);
    return gateSurvivor(
      guard,
      (options) =>
        guard.acquireAsConsumer(() => sharedSection(oracle, self), options),
    );
  },
};

const threadLock: Resource<GateInput<"GcLock">> = {
  name: "the thread lock",
  setUp: (survivors) => setUpGate(GcLock, survivors + 1),
  expectedCause: matchingId,
  take({ handle }, _, holding) {
    const lock = GcLock.attach(handle);
    lock.lockThread();
    lock.lockThread();
    holding(lock.id);
  },
  attachSurvivor({ handle, oracle }, self) {
    const lock = GcLock.attach(handle);
    return gateSurvivor(
      lock,
      (options) => lock.collect(() => exclusiveSection(oracle, self), options),
    );
  },
};

const gcHold: Resource<GateInput<"GcLock">> = {
  name: "the GC lock as its collector",
  setUp: (survivors) => setUpGate(GcLock, survivors + 1),
  expectedCause: matchingId,
  take({ handle }, _, holding) {
    const lock = GcLock.attach(handle);
    lock.lockGc();
    holding(lock.id);
  },
  attachSurvivor({ handle, oracle }, self) {
    const lock = GcLock.attach(handle);
    return gateSurvivor(
      lock,
      (options) =>
        lock.withThreadLock(() => sharedSection(oracle, self), options),
    );
  },
};

const RESERVED = 3;

/** The victim writes a message for each survivor before it dies, and each survivor writes one. */
function areaWith(
  spareSlots: number,
): Pick<Resource<AreaInput<"int32">>, "setUp" | "attachSurvivor"> {
  return {
    setUp(survivors) {
      const options = {
        capacity: survivors + spareSlots,
        type: "int32",
      } as const;
      const { inputs, check } = createAreaChannel(
        options,
        survivors + 1,
        survivors,
      );
      return {
        inputs,
        check: (counts) => check([...counts, { sent: survivors }]),
      };
    },
    attachSurvivor(input, self) {
      const client = new AreaClient(input);
      const sender = new Sender(self, client.clientCount);
      let readCount = 0;
      const readUpTo = (total: number, options?: WaitOptions) => {
        for (; readCount < total; readCount++) {
          client.expect(1);
          client.accept(client.reader.read(options)!);
        }
      };
      readUpTo(self.threads);
      return {
        attempt(options) {
          if (sender.sent === 0) sender.send(client.sink, 1, options);
          readUpTo(self.threads + 1, options);
        },
        evict: (id) => client.writer.evict(id),
        finish() {
          client.stopSending();
          return { sent: 1, received: receiveRest(client, self) };
        },
      };
    },
  };
}

function writeVictimMessages(
  input: AreaInput<"int32">,
  self: WorkerContext,
): AreaClient<"int32"> {
  const client = new AreaClient(input);
  new Sender(self, client.clientCount, client.index).sendUpTo(
    client.sink,
    self.threads,
  );
  return client;
}

const reservation: Resource<AreaInput<"int32">> = {
  name: "a reservation",
  ...areaWith(RESERVED),
  take(input, self, holding) {
    const client = writeVictimMessages(input, self);
    client.stopReceiving();
    // No oracle accepts a negative id.
    client.writer.reserve(RESERVED).set(0, -1);
    holding(client.writer.id);
  },
  expectedCause: () => /unpublished reservation/,
};

const openReader: Resource<AreaInput<"int32">> = {
  name: "an open Area reader",
  ...areaWith(0),
  take(input, self, holding) {
    const client = writeVictimMessages(input, self);
    client.stopSending();
    // The survivors' timeouts already show that nothing is dropped before the eviction.
    client.expect(2 * self.threads);
    holding(client.reader.id);
  },
  expectedCause: matchingId,
};

const TREE_DEPTH = 5;

const rootedMutator: Resource<HeapHandle> = {
  name: "a mutator with roots",
  setUp: (survivors) => setUpHeap(survivors + 1),
  take(handle, _, holding) {
    const mutator = Heap.attach(handle).mutator();
    mutator.root(mutator.pushRoot(growTree(mutator, 1, TREE_DEPTH)));
    holding(mutator.id);
  },
  expectedCause: matchingId,
  attachSurvivor(handle, self) {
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

export const RESOURCES: readonly Resource[] = [
  guardEntry,
  guardCollection,
  threadLock,
  gcHold,
  reservation,
  openReader,
  rootedMutator,
];
