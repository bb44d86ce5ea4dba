/**
 * Each cycle is a new queue or Area whose counters start two laps below 2^31 or
 * 2^32. Then the round numbers of a guard and a lock are advanced to the same boundaries.
 */
import { GcGuard, GcLock, type Handle } from "../../mod.ts";
import { START_AT } from "../../src/internal.ts";
import {
  attachClient,
  CHANNEL_FACTORIES,
  type ChannelInput,
  describeChannel,
} from "../channels/channel_kinds.ts";
import type { MessageCounts } from "../channels/client.ts";
import { receiveRest, Sender } from "../channels/traffic.ts";
import {
  collectionsIn,
  createExclusionOracle,
  type ExclusionOracle,
  exclusiveSection,
  sharedSection,
} from "../oracles/exclusion.ts";
import { advanceToWrap, BOUNDARIES, watchWrap } from "../oracles/wrap.ts";
import {
  group,
  groupOf,
  type MainContext,
  type Scenario,
  type WorkerContext,
} from "../runner/scenario.ts";

/** An odd number of them, so that each meets both kinds of channel at both boundaries. */
const CAPACITIES = [3, 5, 7, 100, 1000];
const LAPS = 4;
const MIN_VALUES = 100;
/** Several times as many as lie between a boundary and where `advanceToWrap` stops. */
const CONTENDED_ROUNDS = 128;

function sender(
  props: { input: ChannelInput<"int32">; quota: number },
  self: WorkerContext,
): MessageCounts {
  const client = attachClient(props.input);
  client.stopReceiving();
  self.doing(`sending to ${describeChannel(props.input)}`);
  new Sender(self, client.clientCount).sendUpTo(client.sink, props.quota);
  client.stopSending();
  self.count("values", props.quota);
  return { sent: props.quota };
}

function receiver(
  input: ChannelInput<"int32">,
  self: WorkerContext,
): MessageCounts {
  const client = attachClient(input);
  client.stopSending();
  self.doing(`receiving from ${describeChannel(input)}`);
  const received = receiveRest(client, self);
  self.count("receipts", received);
  return { sent: 0, received };
}

async function wrapRing(main: MainContext, cycle: number): Promise<void> {
  const { threads } = main;
  const boundary = BOUNDARIES[(cycle >> 1) % 2];
  const capacity = CAPACITIES[cycle % CAPACITIES.length];
  const quota = Math.ceil(Math.max(MIN_VALUES, LAPS * capacity) / threads);
  const options = { capacity, type: "int32", [START_AT]: boundary } as const;
  const { buffer, inputs, check } = CHANNEL_FACTORIES[cycle % 2](
    options,
    2 * threads,
    quota,
  );
  const checkWrapped = watchWrap(describeChannel(inputs[0]), buffer, boundary);
  const counts = await main.runPhase(
    groupOf(threads, sender, (i) => ({ input: inputs[i], quota })),
    groupOf(threads, receiver, (i) => inputs[threads + i]),
  );
  check(counts.flat());
  checkWrapped();
  main.count("wraps");
}

interface Gates {
  readonly guard: Handle<"GcGuard">;
  readonly lock: Handle<"GcLock">;
  readonly oracles: readonly [ExclusionOracle, ExclusionOracle];
}

function contender(
  { oracles: [guardOracle, lockOracle], ...handles }: Gates,
  self: WorkerContext,
): void {
  const guard = GcGuard.attach(handles.guard);
  const lock = GcLock.attach(handles.lock);
  self.doing("contending for the guard");
  do {
    guard.acquireAsConsumer(() => sharedSection(guardOracle, self));
    guard.acquireAsGc(() => exclusiveSection(guardOracle, self));
  } while (collectionsIn(guardOracle) < CONTENDED_ROUNDS);
  self.doing("contending for the lock");
  do {
    lock.withThreadLock(() => sharedSection(lockOracle, self));
    lock.collect(() => exclusiveSection(lockOracle, self));
    self.count("requests");
  } while (collectionsIn(lockOracle) < CONTENDED_ROUNDS);
  guard[Symbol.dispose]();
  lock[Symbol.dispose]();
}

async function wrapGates(main: MainContext): Promise<void> {
  const options = { maxThreads: main.threads + 1 };
  const guard = GcGuard.create(options);
  const lock = GcLock.create(options);
  const nothing = () => {};
  for (const boundary of BOUNDARIES) {
    const checks = [
      advanceToWrap(
        "the guard",
        guard.handle.buffer,
        boundary,
        () => guard.tryAcquireAsGc(nothing),
      ),
      advanceToWrap(
        "the lock",
        lock.handle.buffer,
        boundary,
        () => lock.tryCollect(nothing),
      ),
    ];
    await main.runPhase(group(main.threads, contender, {
      guard: guard.handle,
      lock: lock.handle,
      oracles: [createExclusionOracle(), createExclusionOracle()],
    }));
    for (const checkWrapped of checks) checkWrapped();
    main.count("wraps", checks.length);
  }
}

export const counterWrap: Scenario = {
  name: "counter-wrap",
  summary:
    "Counters cross 2^31 and 2^32 under contention, at capacities that are no power of two",
  threads: 4,
  cycles: 200,
  atLeast: { "values": 100_000, "wraps": 200 },
  roles: { sender, receiver, contender },
  async run(main) {
    for (let cycle = 0; cycle < main.cycles; cycle++) {
      await wrapRing(main, cycle);
      main.cycle();
    }
    await wrapGates(main);
  },
};
