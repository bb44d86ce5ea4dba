/**
 * What the victim does inside is one step, or it would die counted in the oracle. A recovery that
 * lets too many in shows between the two survivors, one of which is the watcher.
 */
import { GcGuard, type GcLock } from "../../../mod.ts";
import { type CatalogEntry, entry } from "../catalog_entry.ts";
import { assertServed } from "../helpers/exclusion_oracle.ts";
import { type GateCase, guardCase, lockCase } from "../helpers/gate_case.ts";
import type { ScriptContext } from "../helpers/gate_case.ts";
import {
  afterExit,
  ONE_PREEMPTION,
  recoverAtOnce,
  VICTIM,
} from "../helpers/kills.ts";

type Script<G> = (gate: G, context: ScriptContext) => unknown;

/** The `watcher` script runs as one step, after the recovery. The check has no place to attach but the victim's. */
function killCase<Kind extends string, G>(
  gateCase: GateCase<Kind, G>,
  scripts: Readonly<Record<"victim" | "survivor" | "watcher", Script<G>>>,
): ReturnType<GateCase<Kind, G>> {
  const watcher: Script<G> = async (gate, context) => {
    await recoverAtOnce(context.thread);
    context.thread.uninterrupted(() => scripts.watcher(gate, context));
  };
  const maxThreads = Object.keys(scripts).length;
  const { threads, ...rest } = gateCase({ ...scripts, watcher }, {
    maxThreads,
  });
  return {
    ...rest,
    threads: { ...threads, watcher: afterExit(VICTIM, threads.watcher) },
    killable: [VICTIM],
  };
}

const consume: Script<GcGuard> = (guard, { use }) =>
  guard.acquireAsConsumer(use);
const pause: Script<GcGuard> = (guard, { collect }) =>
  guard.acquireAsGc(collect);
const hold: Script<GcLock> = (lock, { use }) => lock.withThreadLock(use);
const request: Script<GcLock> = (lock, { oracle, collect }) =>
  assertServed(oracle, () => lock.collect(collect));
const requestAtOnce: Script<GcLock> = (lock, { thread, collect }) =>
  lock.collect(() => thread.uninterrupted(collect));

export const GUARD_KILL_CASES: readonly CatalogEntry[] = [
  entry(
    "guard-kill-consumer",
    "A consumer that is killed inside, or deferred, holds up no collector and opens no round",
    killCase(guardCase, {
      victim: (guard, { thread, use }) =>
        guard.acquireAsConsumer(() => thread.uninterrupted(use)),
      survivor: pause,
      watcher: consume,
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "guard-kill-collector",
    "The round of a killed collector is called off, and the next one waits for the consumer",
    killCase(guardCase, {
      victim: (guard, { thread, collect }) =>
        guard.acquireAsGc(() => thread.uninterrupted(collect)),
      survivor: consume,
      watcher: pause,
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "guard-kill-attach",
    "A thread that is killed as it gives up its place or takes one leaves that place free",
    killCase(guardCase, {
      victim(guard) {
        guard[Symbol.dispose]();
        GcGuard.attach(guard.handle);
      },
      survivor: (guard, context) =>
        context.thread.uninterrupted(() => pause(guard, context)),
      watcher() {},
    }),
    ONE_PREEMPTION,
  ),
];

export const LOCK_KILL_CASES: readonly CatalogEntry[] = [
  entry(
    "lock-kill-holder",
    "A holder that is killed, also in its own request, holds up no collection",
    killCase(lockCase, {
      victim: (lock, context) =>
        lock.withThreadLock(() => requestAtOnce(lock, context)),
      survivor: request,
      watcher: hold,
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "lock-kill-requester",
    "A request that meets a killed one, the collector or not, is served by a whole collection",
    killCase(lockCase, {
      victim: requestAtOnce,
      survivor: request,
      watcher: hold,
    }),
    ONE_PREEMPTION,
  ),
  entry(
    "lock-kill-collector",
    "A holder that a killed collector has shut out gets in, and the next collection waits for it",
    killCase(lockCase, {
      victim: requestAtOnce,
      survivor: hold,
      watcher: request,
    }),
    ONE_PREEMPTION,
  ),
];
