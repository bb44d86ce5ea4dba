/**
 * One thread stalls in the middle of a call, just before or after one of its atomic
 * writes. It wakes only when every observer has made its calls. So a `try` or timed
 * call that wrongly waits for it shows as a hang, on a machine of any speed.
 */
import type { MessageCounts } from "../channels/client.ts";
import { type Calls, WORKLOADS } from "../faults/stall_workloads.ts";
import { timed } from "../oracles/timeout.ts";
import {
  group,
  groupOf,
  type Scenario,
  shareOf,
  type WorkerContext,
} from "../runner/scenario.ts";
import {
  type Counter,
  countOf,
  createCounter,
  increment,
  waitForCount,
} from "../support/counter.ts";
import { intercepting, type Operation } from "../support/intercept.ts";

const CALLS_PER_STALL = 60;
const CALLS_AFTER_WAKING = 300;
const MAX_STEPS_TO_STALL = 40;
const TIMED_CHANCE = 0.06;
const EVEN_CHANCE = 0.5;
const TIMEOUTS_MS = [0, 0.1, 0.5];

interface Props {
  readonly workload: number;
  readonly input: unknown;
  readonly observers: number;
  readonly stalls: number;
  readonly begun: Counter;
  readonly observed: Counter;
}

function callAny(
  { tries, waits }: Calls,
  timedChance: number,
  self: WorkerContext,
): void {
  const { random } = self;
  if (!random.chance(timedChance)) random.pick(tries)();
  else if (timed(random.pick(TIMEOUTS_MS), random.pick(waits))) {
    self.count("timeouts");
  }
}

function staller(
  { workload, input, observers, stalls, begun, observed }: Props,
  self: WorkerContext,
): MessageCounts {
  const { name, attach } = WORKLOADS[workload];
  const calls = attach(input, self);
  self.barrier();
  let stepsLeft = 0;
  let justWrote = false;
  const step = (operation: Operation) => {
    // Loads in a row are mostly a waiter's spin, where a stall blocks no other thread.
    const isStep = justWrote || operation !== "load";
    justWrote = operation !== "load";
    // The stall's own atomics come through here too, and take the count below 0.
    if (!isStep || --stepsLeft !== 0) return;
    self.doing(`on purpose, in a call on ${name}, before Atomics.${operation}`);
    waitForCount(observed, increment(begun) * observers);
    self.doing(`after waking, in a call on ${name}`);
  };
  intercepting(step, () => {
    for (let stall = 0; stall < stalls; stall++) {
      stepsLeft = self.random.between(1, MAX_STEPS_TO_STALL);
      while (stepsLeft > 0) callAny(calls, EVEN_CHANCE, self);
      for (let i = 0; i < CALLS_AFTER_WAKING; i++) callAny(calls, 0, self);
      self.count("stalls");
      self.cycle();
    }
  });
  return calls.finish();
}

function observer(
  { workload, input, stalls, begun, observed }: Props,
  self: WorkerContext,
): MessageCounts {
  const { name, attach } = WORKLOADS[workload];
  const calls = attach(input, self);
  self.barrier();
  self.doing(`in a non-blocking or timed call on ${name}`);
  for (let stall = 1; stall <= stalls; stall++) {
    // These race with the thread that wakes, and are under way when it stalls again.
    for (let i = 0; i < CALLS_PER_STALL && countOf(begun) < stall; i++) {
      callAny(calls, EVEN_CHANCE, self);
    }
    waitForCount(begun, stall);
    for (let i = 0; i < CALLS_PER_STALL; i++) {
      callAny(calls, TIMED_CHANCE, self);
    }
    increment(observed);
    self.count("calls", CALLS_PER_STALL);
  }
  self.doing(`finishing with ${name}`);
  return calls.finish();
}

export const faultStall: Scenario = {
  name: "fault-stall",
  summary:
    "While a thread stalls in mid-call, non-blocking and timed calls return, and nothing is lost",
  threads: 4,
  cycles: 1500,
  longestRound: 3000,
  atLeast: { "values": 100_000, "stalls": 1000, "timeouts": 1000 },
  roles: { staller, observer },
  async run(main) {
    // With many observers, timed GC requests cancel each other, and seldom get as far as
    // a single one does. So each workload also runs with one observer.
    const phases = [main.threads, 1].flatMap((observers) =>
      WORKLOADS.map((_, workload) => ({ workload, observers }))
    );
    for (const [phase, { workload, observers }] of phases.entries()) {
      const stalls = shareOf(main.cycles, phases.length, phase);
      const maxCalls = stalls * (CALLS_AFTER_WAKING + MAX_STEPS_TO_STALL);
      const { inputs, check } = WORKLOADS[workload].setUp(
        observers + 1,
        maxCalls,
      );
      const props = {
        workload,
        observers,
        stalls,
        begun: createCounter(),
        observed: createCounter(),
      };
      const counts = await main.runPhase(
        groupOf(observers, observer, (i) => ({ ...props, input: inputs[i] })),
        group(1, staller, { ...props, input: inputs[observers] }),
      );
      check(counts.flat());
    }
  },
};
