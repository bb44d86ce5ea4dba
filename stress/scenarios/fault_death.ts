/**
 * In each cycle a new thread takes one of everything that can be held, and then
 * throws or never returns. The survivors time out, evict it, and go on.
 */
import { type Resource, RESOURCES } from "../faults/held_resources.ts";
import type { MessageCounts } from "../channels/client.ts";
import { timed } from "../oracles/timeout.ts";
import { mustHold } from "../oracles/violation.ts";
import {
  group,
  groupOf,
  InjectedCrash,
  type Scenario,
  type WorkerContext,
} from "../runner/scenario.ts";
import {
  type Counter,
  createCounter,
  increment,
  sleep,
  waitForCount,
} from "../support/counter.ts";

const TIMEOUT_MS = 1;
/** They race to evict, while the other survivors sleep in their calls. */
const EVICTORS = 2;

interface Props {
  /** This thread's input for each resource. */
  readonly inputs: readonly unknown[];
  readonly throws: boolean;
  /** The id under which the victim holds each resource. */
  readonly ids: Float64Array;
  readonly dead: Counter;
}

function victim(
  { inputs, throws, ids, dead }: Props,
  self: WorkerContext,
): void {
  const takeFrom = (i: number): void => {
    if (i < RESOURCES.length) {
      return RESOURCES[i].take(inputs[i], self, (id) => {
        ids[i] = id;
        takeFrom(i + 1);
      });
    }
    if (throws) throw new InjectedCrash();
    increment(dead);
    sleep(Infinity);
  };
  try {
    takeFrom(0);
  } finally {
    increment(dead);
  }
}

function recoverFrom(
  resource: Resource,
  input: unknown,
  id: number,
  isHeld: boolean,
  self: WorkerContext,
): MessageCounts & { evicted: boolean } {
  const { attempt, evict, finish } = resource.attachSurvivor(input, self);
  const expectTimeout = () => {
    const awaited = timed(TIMEOUT_MS, attempt);
    mustHold(
      awaited !== undefined,
      `overlap: got past a dead thread that holds ${resource.name}`,
    );
    self.count("timeouts");
    return awaited;
  };
  self.doing(
    `recovering from the death of a thread that held ${resource.name}`,
  );
  self.barrier();
  // Survivor 0 goes first and alone, or its timeout might name another survivor.
  if (isHeld && self.index === 0) {
    const awaited = expectTimeout();
    mustHold(
      resource.expectedCause(id).test(awaited),
      `vague: thread id ${id} holds ${resource.name}, but a timeout blamed ${awaited}`,
    );
  }
  self.barrier();
  if (isHeld) expectTimeout();
  else attempt();
  self.barrier();
  self.doing(`after the eviction of a thread that held ${resource.name}`);
  if (self.index < EVICTORS) sleep(self.random.fraction() * TIMEOUT_MS);
  const evicted = self.index < EVICTORS && evict(id);
  attempt();
  return { ...finish(), evicted };
}

function survivor({ inputs, throws, ids, dead }: Props, self: WorkerContext) {
  self.doing("waiting for the victim to die");
  waitForCount(dead, 1);
  return RESOURCES.map((resource, i) =>
    recoverFrom(resource, inputs[i], ids[i], !(throws && resource.scoped), self)
  );
}

export const faultDeath: Scenario = {
  name: "fault-death",
  summary:
    "When a holder dies, timeouts name it, it is evicted once, and nothing is lost",
  threads: 4,
  cycles: 20,
  // A victim that never returns ends only when its process does.
  longestRound: 40,
  atLeast: { "evictions": 100, "timeouts": 100 },
  roles: { victim, survivor },
  async run(main) {
    const { threads } = main;
    for (let cycle = 0; cycle < main.cycles; cycle++) {
      const setups = RESOURCES.map(({ setUp }) => setUp(threads));
      const shared = {
        throws: cycle % 2 === 1,
        ids: new Float64Array(new SharedArrayBuffer(8 * RESOURCES.length)),
        dead: createCounter(),
      };
      const propsFor = (i: number) => ({
        ...shared,
        inputs: setups.map(({ inputs }) => inputs[i]),
      });
      await main.startVictim(group(1, victim, propsFor(threads)));
      const [outcomes] = await main.runPhase(
        groupOf(threads, survivor, propsFor),
      );
      setups.forEach(({ check }, i) => {
        const counts = outcomes.map((ofSurvivor) => ofSurvivor[i]);
        const evictions = counts.filter(({ evicted }) => evicted).length;
        mustHold(
          evictions === 1,
          `evicted ${evictions} times: the thread that held ${
            RESOURCES[i].name
          }`,
        );
        check(counts);
        main.count("evictions");
      });
      main.cycle();
    }
  },
};
