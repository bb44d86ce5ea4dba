/**
 * In each cycle a new thread takes one of everything that can be held, and then
 * throws or never comes back. The survivors time out, evict it, and go on.
 */
import { type Hold, HOLDS } from "../faults/held_resources.ts";
import type { Account } from "../channels/client.ts";
import { timed } from "../oracles/timeout.ts";
import { mustHold } from "../oracles/violation.ts";
import {
  type Actor,
  Death,
  group,
  groupOf,
  type Scenario,
} from "../runner/scenario.ts";
import {
  bump,
  type Counter,
  createCounter,
  nap,
  reach,
} from "../support/counter.ts";

const TIMEOUT_MS = 1;
/** They race to evict, while the other survivors sleep in their calls. */
const EVICTORS = 2;

interface Props {
  /** This thread's seat at each hold. */
  readonly seats: readonly unknown[];
  readonly throws: boolean;
  /** The victim's id at each hold. */
  readonly ids: Float64Array;
  readonly dead: Counter;
}

function victim({ seats, throws, ids, dead }: Props, self: Actor): void {
  const takeFrom = (i: number): void => {
    if (i < HOLDS.length) {
      return HOLDS[i].take(seats[i], self, (id) => {
        ids[i] = id;
        takeFrom(i + 1);
      });
    }
    if (throws) throw new Death();
    bump(dead);
    nap(Infinity);
  };
  try {
    takeFrom(0);
  } finally {
    bump(dead);
  }
}

function outlive(
  hold: Hold,
  seat: unknown,
  id: number,
  isHeld: boolean,
  self: Actor,
): Account & { evicted: boolean } {
  const { attempt, evict, finish } = hold.survive(seat, self);
  const runInto = () => {
    const awaited = timed(TIMEOUT_MS, attempt);
    mustHold(
      awaited !== undefined,
      `overlap: got past a dead thread that holds ${hold.name}`,
    );
    self.count("timeouts");
    return awaited;
  };
  self.doing(`outliving a thread that held ${hold.name}`);
  self.barrier();
  // The first goes alone: the others might be waiting for each other.
  if (isHeld && self.index === 0) {
    const awaited = runInto();
    mustHold(
      hold.blame(id).test(awaited),
      `vague: thread id ${id} holds ${hold.name}, but a timeout blamed ${awaited}`,
    );
  }
  self.barrier();
  if (isHeld) runInto();
  else attempt();
  self.barrier();
  self.doing(`after the eviction of a thread that held ${hold.name}`);
  if (self.index < EVICTORS) nap(self.random.fraction() * TIMEOUT_MS);
  const evicted = self.index < EVICTORS && evict(id);
  attempt();
  return { ...finish(), evicted };
}

function survivor({ seats, throws, ids, dead }: Props, self: Actor) {
  self.doing("waiting for the victim to die");
  reach(dead, 1);
  return HOLDS.map((hold, i) =>
    outlive(hold, seats[i], ids[i], !(throws && hold.scoped), self)
  );
}

export const faultDeath: Scenario = {
  name: "fault-death",
  summary:
    "Survivors of a dead holder time out with its name, evict it once, and lose nothing",
  threads: 4,
  cycles: 20,
  // A thread that never comes back goes only with its process.
  longestRound: 40,
  atLeast: { "evictions": 100, "timeouts": 100 },
  roles: { victim, survivor },
  async play(stage) {
    const { threads } = stage;
    for (let cycle = 0; cycle < stage.cycles; cycle++) {
      const scenes = HOLDS.map(({ setUp }) => setUp(threads));
      const shared = {
        throws: cycle % 2 === 1,
        ids: new Float64Array(new SharedArrayBuffer(8 * HOLDS.length)),
        dead: createCounter(),
      };
      const propsFor = (i: number) => ({
        ...shared,
        seats: scenes.map(({ seats }) => seats[i]),
      });
      await stage.sacrifice(group(1, victim, propsFor(threads)));
      const [outcomes] = await stage.run(groupOf(threads, survivor, propsFor));
      scenes.forEach(({ check }, i) => {
        const accounts = outcomes.map((ofSurvivor) => ofSurvivor[i]);
        const evictions = accounts.filter(({ evicted }) => evicted).length;
        mustHold(
          evictions === 1,
          `evicted ${evictions} times: the thread that held ${HOLDS[i].name}`,
        );
        check(accounts);
        stage.count("evictions");
      });
      stage.cycle();
    }
  },
};
