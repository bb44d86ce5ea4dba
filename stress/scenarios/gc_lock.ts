/** Threads take nested thread locks, and any of them asks for GC, holding one or not. */
import { GcLock, type Handle } from "../../mod.ts";
import {
  announceCollection,
  collectionsIn,
  createExclusionOracle,
  type ExclusionOracle,
  exclusiveSection,
  hasCollector,
  sharedSection,
} from "../oracles/exclusion.ts";
import { mustHold } from "../oracles/violation.ts";
import {
  group,
  type Scenario,
  type WorkerContext,
} from "../runner/scenario.ts";

const MAX_DEPTH = 4;
const REQUEST_CHANCE = 0.02;
/** In fewer cycles, one thread may do all the collecting before another gets a core. */
const CYCLES_TO_VARY = 1000;

interface Props {
  readonly handle: Handle<"GcLock">;
  readonly oracle: ExclusionOracle;
}

/** Returns whether this thread was the collector. */
function request(
  lock: GcLock,
  oracle: ExclusionOracle,
  self: WorkerContext,
): boolean {
  if (self.random.chance(0.5)) {
    return lock.collect(() => exclusiveSection(oracle, self));
  }
  const hold = lock.lockGc();
  if (hold.isCollector) exclusiveSection(oracle, self);
  else {mustHold(
      !hasCollector(oracle),
      "overlap: returned during the collection",
    );}
  hold.release();
  return hold.isCollector;
}

/** Returns how many collections this thread ran. */
function thread({ handle, oracle }: Props, self: WorkerContext): number {
  const lock = GcLock.attach(handle);
  let collected = 0;
  const maybeRequest = () => {
    if (!self.random.chance(REQUEST_CHANCE)) return;
    const how = lock.depth > 0 ? "under the lock" : "without the lock";
    self.doing(`asking for GC ${how}`);
    announceCollection(self);
    const before = collectionsIn(oracle);
    if (request(lock, oracle, self)) {
      collected++;
      self.cycle();
    } else {
      // Another thread's collection served this request.
      self.count("requests that met");
    }
    mustHold(
      collectionsIn(oracle) > before,
      "lost: a request was never served",
    );
    self.count(`requests ${how}`);
  };
  const nest = (depth: number) => {
    self.doing("taking the thread lock");
    lock.withThreadLock(() => {
      sharedSection(oracle, self);
      maybeRequest();
      // In a trace, a holder's second `sharedSection` would look like a new lock.
      if (depth > 1 && !self.trace.active) nest(depth - 1);
      if (!self.trace.active) sharedSection(oracle, self);
    });
    self.count("locks");
  };
  do {
    nest(self.random.between(1, MAX_DEPTH));
    maybeRequest();
  } while (self.cyclesDone < self.cycles);
  return collected;
}

export const gcLock: Scenario = {
  name: "gc-lock",
  summary:
    "Each round has one collector, not always the same, and no holder runs meanwhile",
  threads: 8,
  cycles: 2000,
  atLeast: {
    "locks": 10_000,
    "requests that met": 1,
    "requests under the lock": 100,
    "requests without the lock": 100,
  },
  traces: true,
  roles: { thread },
  async run(main) {
    const { handle } = GcLock.create({ maxThreads: main.threads + 1 });
    const [collected] = await main.runPhase(
      group(main.threads, thread, { handle, oracle: createExclusionOracle() }),
    );
    if (main.threads > 1 && main.cycles >= CYCLES_TO_VARY) {
      const collectors = collected.filter((count) => count > 0).length;
      mustHold(collectors > 1, "one thread ran every collection");
    }
  },
};
