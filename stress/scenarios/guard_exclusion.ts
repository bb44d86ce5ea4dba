/** Consumers crowd a guard while two collectors take it back to back. */
import { GcGuard, type Handle } from "../../mod.ts";
import {
  announceCollection,
  collect,
  collectionsIn,
  createRoom,
  type Room,
  use,
} from "../oracles/exclusion.ts";
import { mustHold } from "../oracles/violation.ts";
import {
  type Actor,
  group,
  type Scenario,
  shareOf,
} from "../runner/scenario.ts";
import { intercepting } from "../support/intercept.ts";

const COLLECTORS = 2;

interface Props {
  readonly handle: Handle<"GcGuard">;
  readonly room: Room;
}

function consumer({ handle, room }: Props, self: Actor): void {
  const guard = GcGuard.attach(handle);
  // A thread that was merely descheduled can miss any number of collections.
  // One that the guard has put to sleep may miss only the one under way.
  let turnedAwayAt: number | undefined;
  let entries = 0;
  const inside = () => {
    if (turnedAwayAt !== undefined) {
      const missed = collectionsIn(room) - turnedAwayAt;
      mustHold(missed <= 1, () => `starved: ${missed} collections went first`);
      self.count("waits for a collector");
    }
    use(room, self);
    entries++;
  };
  self.doing("entering as a consumer");
  intercepting(() => turnedAwayAt ??= collectionsIn(room), () => {
    while (entries < self.cycles || self.cyclesDone < self.cycles) {
      turnedAwayAt = undefined;
      if (self.random.chance(0.25)) guard.tryAcquireAsConsumer(inside);
      else guard.acquireAsConsumer(inside);
    }
  }, ["wait"]);
  self.count("entries", entries);
}

function collector({ handle, room }: Props, self: Actor): void {
  const guard = GcGuard.attach(handle);
  self.doing("entering as a collector");
  for (let i = shareOf(self.cycles, COLLECTORS, self.index); i > 0; i--) {
    announceCollection(self);
    guard.acquireAsGc(() => collect(room, self));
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
  async play(stage) {
    const { handle } = GcGuard.create({
      maxThreads: stage.threads + COLLECTORS + 1,
    });
    const props = { handle, room: createRoom() };
    await stage.run(
      group(stage.threads, consumer, props),
      group(COLLECTORS, collector, props),
    );
  },
};
