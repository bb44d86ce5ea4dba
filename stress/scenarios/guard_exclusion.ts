/** Consumers contend for a guard while two collectors take it back to back. */
import { GcGuard, type Handle } from "../../mod.ts";
import {
  announceCollection,
  collectionsIn,
  createExclusionOracle,
  type ExclusionOracle,
  exclusiveSection,
  sharedSection,
} from "../oracles/exclusion.ts";
import { mustHold } from "../oracles/violation.ts";
import {
  group,
  type Scenario,
  shareOf,
  type WorkerContext,
} from "../runner/scenario.ts";
import { intercepting } from "../support/intercept.ts";

const COLLECTORS = 2;

interface Props {
  readonly handle: Handle<"GcGuard">;
  readonly oracle: ExclusionOracle;
}

function consumer({ handle, oracle }: Props, self: WorkerContext): void {
  const guard = GcGuard.attach(handle);
  // A thread that was merely descheduled can miss any number of collections.
  // One that the guard has put to sleep may miss only the one under way.
  let deferredAt: number | undefined;
  let entries = 0;
  const inside = () => {
    if (deferredAt !== undefined) {
      const missed = collectionsIn(oracle) - deferredAt;
      mustHold(missed <= 1, () => `starved: ${missed} collections went first`);
      self.count("waits for a collector");
    }
    sharedSection(oracle, self);
    entries++;
  };
  self.doing("entering as a consumer");
  intercepting(() => deferredAt ??= collectionsIn(oracle), () => {
    while (entries < self.cycles || self.cyclesDone < self.cycles) {
      deferredAt = undefined;
      if (self.random.chance(0.25)) guard.tryAcquireAsConsumer(inside);
      else guard.acquireAsConsumer(inside);
    }
  }, ["wait"]);
  self.count("entries", entries);
}

function collector({ handle, oracle }: Props, self: WorkerContext): void {
  const guard = GcGuard.attach(handle);
  self.doing("entering as a collector");
  for (let i = shareOf(self.cycles, COLLECTORS, self.index); i > 0; i--) {
    announceCollection(self);
    guard.acquireAsGc(() => exclusiveSection(oracle, self));
    self.count("collections");
    self.cycle();
  }
}

export const guardExclusion: Scenario = {
  name: "guard-exclusion",
  summary: "A collector is alone inside the guard, and starves no consumer",
  threads: 10,
  cycles: 2000,
  atLeast: { "entries": 10_000, "waits for a collector": 1 },
  traces: true,
  roles: { consumer, collector },
  async run(main) {
    const { handle } = GcGuard.create({
      maxThreads: main.threads + COLLECTORS + 1,
    });
    const props = { handle, oracle: createExclusionOracle() };
    await main.runPhase(
      group(main.threads, consumer, props),
      group(COLLECTORS, collector, props),
    );
  },
};
