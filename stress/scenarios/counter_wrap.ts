/**
 * Each cycle is a new queue or Area whose counters start two laps below 2^31 or
 * 2^32. Then the rounds of a guard and a lock are wound up to the same places.
 */
import { GcGuard, GcLock, type Handle } from "../../mod.ts";
import { START_AT } from "../../src/internal.ts";
import {
  CHANNEL_MAKERS,
  describeSeat,
  join,
  type Seat,
} from "../channels/channel_kinds.ts";
import type { Account } from "../channels/client.ts";
import { receiveRest, Sender } from "../channels/traffic.ts";
import {
  collect,
  collectionsIn,
  createRoom,
  type Room,
  use,
} from "../oracles/exclusion.ts";
import { BOUNDARIES, watchWrap, wordsBelow } from "../oracles/wrap.ts";
import {
  type Actor,
  group,
  groupOf,
  type Scenario,
  type Stage,
} from "../runner/scenario.ts";

/** An odd number of them, so that each meets both kinds of channel at both boundaries. */
const CAPACITIES = [3, 5, 7, 100, 1000];
const LAPS = 4;
const FEWEST_VALUES = 100;
/** Winding looks at the counter this often, which must be often enough not to pass it. */
const ROUNDS_BETWEEN_LOOKS = 48;
const MOST_ROUNDS_WOUND = 2 ** 20;
const CONTENDED_ROUNDS = 128;

function sender(
  props: { seat: Seat<"int32">; quota: number },
  self: Actor,
): Account {
  const peer = join(props.seat);
  peer.stopReceiving();
  self.doing(`sending to ${describeSeat(props.seat)}`);
  new Sender(self, peer.peers).sendUpTo(peer.outlet, props.quota);
  peer.stopSending();
  self.count("values", props.quota);
  return { sent: props.quota };
}

function receiver(seat: Seat<"int32">, self: Actor): Account {
  const peer = join(seat);
  peer.stopSending();
  self.doing(`receiving from ${describeSeat(seat)}`);
  const received = receiveRest(peer, self);
  self.count("receipts", received);
  return { sent: 0, received };
}

async function wrapRing(stage: Stage, cycle: number): Promise<void> {
  const { threads } = stage;
  const boundary = BOUNDARIES[(cycle >> 1) % 2];
  const capacity = CAPACITIES[cycle % CAPACITIES.length];
  const quota = Math.ceil(Math.max(FEWEST_VALUES, LAPS * capacity) / threads);
  const options = { capacity, type: "int32", [START_AT]: boundary } as const;
  const { buffer, seats, check } = CHANNEL_MAKERS[cycle % 2](
    options,
    2 * threads,
    quota,
  );
  const checkWrapped = watchWrap(buffer, boundary);
  const accounts = await stage.run(
    groupOf(threads, sender, (i) => ({ seat: seats[i], quota })),
    groupOf(threads, receiver, (i) => seats[threads + i]),
  );
  check(accounts.flat());
  checkWrapped();
  stage.count("wraps");
}

interface Gates {
  readonly guard: Handle<"GcGuard">;
  readonly lock: Handle<"GcLock">;
  readonly rooms: readonly [Room, Room];
}

function contender(
  { rooms: [guarded, locked], ...handles }: Gates,
  self: Actor,
): void {
  const guard = GcGuard.attach(handles.guard);
  const lock = GcLock.attach(handles.lock);
  self.doing("contending for the guard");
  do {
    guard.acquireAsConsumer(() => use(guarded, self));
    guard.acquireAsGc(() => collect(guarded, self));
  } while (collectionsIn(guarded) < CONTENDED_ROUNDS);
  self.doing("contending for the lock");
  do {
    lock.withThreadLock(() => use(locked, self));
    lock.collect(() => collect(locked, self));
    self.count("requests");
  } while (collectionsIn(locked) < CONTENDED_ROUNDS);
  guard[Symbol.dispose]();
  lock[Symbol.dispose]();
}

/** Runs `round` until a counter is just below `boundary`, and returns the check that it crossed. */
function wind(
  buffer: ArrayBufferLike,
  boundary: number,
  round: () => void,
): () => void {
  for (
    let wound = 0;
    wound < MOST_ROUNDS_WOUND;
    wound += ROUNDS_BETWEEN_LOOKS
  ) {
    for (let i = 0; i < ROUNDS_BETWEEN_LOOKS; i++) round();
    if (wordsBelow(buffer, boundary).length > 0) break;
  }
  return watchWrap(buffer, boundary);
}

async function wrapGates(stage: Stage): Promise<void> {
  const options = { maxThreads: stage.threads + 1 };
  const guard = GcGuard.create(options);
  const lock = GcLock.create(options);
  const nothing = () => {};
  for (const boundary of BOUNDARIES) {
    const checks = [
      wind(guard.handle.buffer, boundary, () => guard.tryAcquireAsGc(nothing)),
      wind(lock.handle.buffer, boundary, () => lock.tryCollect(nothing)),
    ];
    await stage.run(group(stage.threads, contender, {
      guard: guard.handle,
      lock: lock.handle,
      rooms: [createRoom(), createRoom()],
    }));
    for (const checkWrapped of checks) checkWrapped();
    stage.count("wraps", checks.length);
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
  async play(stage) {
    for (let cycle = 0; cycle < stage.cycles; cycle++) {
      await wrapRing(stage, cycle);
      stage.cycle();
    }
    await wrapGates(stage);
  },
};
