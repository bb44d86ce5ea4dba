/** Bugs for the scenarios of the guard and the lock to find. */
import { GcGuard, GcLock, TimeoutError } from "../../mod.ts";
import { sleep } from "../support/counter.ts";
import { type PlantedBug, replace } from "./planted_bug.ts";

const guard = GcGuard.prototype;
const lock = GcLock.prototype;

export const GATE_BUGS: readonly PlantedBug[] = [
  {
    scenario: "guard-exclusion",
    description: "consumers ignore the guard",
    failure:
      /overlap: (got in beside a collector|collecting with \d+ still inside)/,
    install: () => replace(guard, "acquireAsConsumer", (_, fn) => fn()),
  },
  {
    scenario: "guard-exclusion",
    description: "consumers sleep through collections",
    failure: /starved: \d+ collections went first/,
    install: () =>
      replace(
        guard,
        "acquireAsConsumer",
        (acquire, fn) => (sleep(1), acquire(fn)),
      ),
  },
  {
    scenario: "gc-lock",
    description: "a collector waits for no holder",
    failure: /overlap: /,
    install: () => replace(lock, "collect", (_, fn) => (fn(), true)),
  },
  {
    scenario: "gc-lock",
    description: "a request returns unserved",
    failure: /lost: a request was never served/,
    install: () => replace(lock, "collect", () => false),
  },
  {
    scenario: "fault-death",
    description: "an eviction frees nothing",
    failure:
      /^hang: .*\nstuck after the eviction of a thread that held the guard as a consumer/,
    waits: true,
    install: () => replace(guard, "evict", () => true),
  },
  {
    scenario: "fault-death",
    description: "a timeout does not name the dead thread",
    failure:
      /vague: thread id \d+ holds the thread lock, but a timeout blamed somebody/,
    install: () =>
      replace(lock, "collect", (_, __, options) => {
        sleep(2 * options!.timeoutMs!);
        throw new TimeoutError("Timed out waiting for somebody");
      }),
  },
];
