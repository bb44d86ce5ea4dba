/** Threads on both sides of a guard or a lock, which also leave it and come back. */
import { GcGuard, GcLock, type Handle } from "../../mod.ts";
import { EXCLUSIVE, inSection, SHARED } from "../oracles/mortal_exclusion.ts";
import { mustHold } from "../oracles/violation.ts";
import type { Target } from "./target.ts";

const REJOIN_CHANCE = 0.03;

/** One way through a gate, with the bodies to run on each side. */
type Passage<Gate> = (
  gate: Gate,
  shared: () => void,
  exclusive: () => void,
) => void;

function holding(hold: Disposable, body: () => void): void {
  body();
  hold[Symbol.dispose]();
}

const GUARD_PASSAGES: readonly Passage<GcGuard>[] = [
  (guard, shared) => guard.acquireAsConsumer(shared),
  (guard, shared) => guard.tryAcquireAsConsumer(shared),
  (guard, shared) => holding(guard.holdAsConsumer(), shared),
  (guard, shared) =>
    guard.acquireAsConsumer(() => guard.acquireAsConsumer(shared)),
  (guard, _, exclusive) => guard.acquireAsGc(exclusive),
  (guard, _, exclusive) => guard.tryAcquireAsGc(exclusive),
  (guard, _, exclusive) => holding(guard.holdAsGc(), exclusive),
];

const LOCK_PASSAGES: readonly Passage<GcLock>[] = [
  (lock, shared) => lock.withThreadLock(shared),
  (lock, shared) => lock.tryWithThreadLock(shared),
  (lock, shared) =>
    holding(lock.holdThreadLock(), () => lock.withThreadLock(shared)),
  (lock, _, exclusive) => lock.collect(exclusive),
  (lock, _, exclusive) => lock.tryCollect(exclusive),
  (lock, shared, exclusive) =>
    lock.withThreadLock(() => {
      lock.collect(exclusive);
      shared();
    }),
  (lock, _, exclusive) => {
    const hold = lock.lockGc();
    if (hold.isCollector) exclusive();
    hold.release();
  },
];

function gateTarget<
  Kind extends string,
  Gate extends Disposable & { handle: Handle<Kind> },
>(
  name: string,
  kind: {
    create(options: { maxThreads: number }): Gate;
    attach(handle: Handle<Kind>): Gate;
  },
  passages: readonly Passage<Gate>[],
  isFree: (gate: Gate) => boolean,
): Target<Handle<Kind>> {
  return {
    name,
    open(_, threads) {
      const gate = kind.create({ maxThreads: threads + 1 });
      return {
        prepare: (wave) => ({
          inputs: new Array(wave.threads).fill(gate.handle),
          check: () =>
            mustHold(
              isFree(gate),
              `stuck: the ${name} is held, though every thread has left`,
            ),
        }),
        close: () => gate[Symbol.dispose](),
      };
    },
    join(handle, { self, thread, exclusion }) {
      const { random, jitter } = self;
      let gate = kind.attach(handle);
      let entries = 0;
      const [shared, exclusive] = ([SHARED, EXCLUSIVE] as const).map(
        (section) => () => {
          entries++;
          inSection(exclusion, thread, section, jitter);
        },
      );
      return {
        step() {
          if (random.chance(REJOIN_CHANCE)) {
            gate[Symbol.dispose]();
            gate = kind.attach(handle);
          }
          const before = entries;
          random.pick(passages)(gate, shared, exclusive);
          return entries > before;
        },
        finish() {
          self.count("entries", entries);
          gate[Symbol.dispose]();
        },
      };
    },
  };
}

export const guardTarget: Target<Handle<"GcGuard">> = gateTarget(
  "guard",
  GcGuard,
  GUARD_PASSAGES,
  (guard) => guard.tryAcquireAsGc(() => {}) !== undefined,
);

export const lockTarget: Target<Handle<"GcLock">> = gateTarget(
  "lock",
  GcLock,
  LOCK_PASSAGES,
  (lock) => lock.tryCollect(() => {}),
);
