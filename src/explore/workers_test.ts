import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { formatResult } from "./format.ts";
import {
  assertPasses,
  CASES_URL,
  withExplorerWorkers,
} from "./workers_fixture.ts";

const FAILING = {
  lostUpdate: ["assertion", 1, /^check threw AssertionError/],
  lostUpdate64: ["assertion", 1, /^check threw AssertionError/],
  publishesEarly: ["assertion", 1, /^reader threw/],
  inMicrotasks: ["assertion", 1, /^b threw/],
  reliesOnTimer: ["assertion", 1, /^a threw/],
  lostAcrossImmediate: ["assertion", 1, /^check threw AssertionError/],
  throwsInTick: ["assertion", 0, /^a threw/],
  throwsInInterval: ["assertion", 0, /^a threw/],
  growsMemory: ["assertion", 0, /cannot grow; allocate all of it in setup/],
  growsBuffer: ["assertion", 0, /cannot grow; allocate all of it in setup/],
  checkBlocks: ["assertion", 0, /no thread left to wake it/],
  checkSpins: ["assertion", 0, /no thread left to stop it/],
  lostWakeUp: ["deadlock", 1, /^sleeper sleeps/],
  lostAsyncWakeUp: ["deadlock", 1, /^sleeper awaits a promise/],
  neverSettles: ["deadlock", 0, /^a awaits a promise/],
  pollsForGood: ["livelock", 0, /^a spins/],
  neverUnlocked: ["livelock", 0, /^b spins/],
  lostBesideHeartbeat: [
    "livelock",
    0,
    /sleeper waits, and was not woken; heart has a timer/,
  ],
  endless: ["livelock", 0, /had not ended after 20000 steps/],
  strictQueue: ["history", 1, /no order of the calls/],
};

const PASSING = [
  "uninterrupted",
  "spinLock",
  "sleepingPoll",
  "longBoundedSpin",
  "timedWait",
  "randomAndClock",
  "lenientQueue",
];

test(
  "each kind of failure is found with the fewest preemptions, and replays",
  withExplorerWorkers(async (run) => {
    for (const [name, expected] of Object.entries(FAILING)) {
      const [kind, preemptions, message] = expected;
      const result = await run(CASES_URL, name);
      assert.deepEqual(
        [name, result.failure?.kind, result.preemptions],
        [name, kind, preemptions],
      );
      assert.match(result.failure.message, message);
      if (name === "endless") {
        assert.match(formatResult(result), /… +19,\d{3} more steps/);
        continue;
      }
      const again = await run(CASES_URL, name, {
        replay: result.failure.token,
      });
      assert.deepEqual([again.schedules, again.failure], [1, result.failure]);
    }
  }),
);

test(
  "spins end, time is virtual, and correct code passes under both strategies",
  withExplorerWorkers(async (run) => {
    for (const name of PASSING) {
      for (const options of [{}, { strategy: "random", schedules: 30 }]) {
        assertPasses(name, await run(CASES_URL, name, options));
      }
    }
  }),
);

test(
  "the bound, the budget, pruning and the seed decide what is found",
  withExplorerWorkers(async (run) => {
    const verdict = async (name, options) =>
      (await run(CASES_URL, name, options)).verdict;
    assert.equal(await verdict("needsThree", { preemptions: 2 }), "pass");
    assert.equal(await verdict("needsThree", { preemptions: 3 }), "fail");
    assert.equal(await verdict("plainReadRace", {}), "pass");
    assert.equal(await verdict("plainReadRace", { prune: false }), "fail");

    const { schedules } = await run(CASES_URL, "spinLock");
    assert.equal(await verdict("spinLock", { schedules }), "pass");
    const short = await run(CASES_URL, "spinLock", {
      schedules: schedules - 1,
    });
    assert.equal(short.verdict, "inconclusive");
    assert.match(short.reason, /schedules ran out; .* preemption bound of 1$/);

    const atRandom = (seed) =>
      run(CASES_URL, "needsThree", {
        strategy: "random",
        preemptions: 3,
        seed,
      });
    const found = await atRandom(7);
    assert.deepEqual([found.verdict, found.preemptions, found.seed], [
      "fail",
      3,
      7,
    ]);
    assert.deepEqual(await atRandom(7), found);
    assert.notEqual((await atRandom(8)).schedules, found.schedules);
  }),
);

test(
  "a case that proves nothing is inconclusive",
  withExplorerWorkers(async (run) => {
    const reason = async (name, options) => {
      const result = await run(CASES_URL, name, options);
      assert.equal(result.verdict, "inconclusive");
      return result.reason;
    };
    assert.match(await reason("sharesNothing"), /no thread called Atomics/);
    assert.match(
      await reason("keepsModuleState"),
      /different steps under the same/,
    );
    const { token } = (await run(CASES_URL, "lostUpdate")).failure;
    assert.match(await reason("spinLock", { replay: token }), /has changed/);
  }),
);
