import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { formatResult } from "./format.ts";
import {
  assertPasses,
  testdata,
  withExplorerWorkers,
} from "./workers_fixture.ts";

const KILLS = testdata("kills");
const RANDOM = { strategy: "random", schedules: 300 };

/** For each twin, how it fails and the steps around the kill. */
const TWINS = {
  lock: ["deadlock", /victim store\(0\), victim is killed/],
  wakeUp: ["deadlock", /waker notify\(1\), (waker ends, )?victim is killed/],
  publish: ["assertion", /victim store\(1\), victim is killed/],
  slot: ["history", /victim exchange\(9\), victim is killed/],
};

const PASSING = [
  "noAfterlife",
  "terminated",
  "listenerKeepsAlive",
  "threadIds",
  "modelWithoutOutputs",
];

function stepsOf({ trace }) {
  return trace.map(({ thread, operation }) => `${thread} ${operation}`).join(
    ", ",
  );
}

for (const races of [false, true]) {
  test(
    `a kill breaks each protocol but not its repaired twin, with races ${races}`,
    withExplorerWorkers(async (run) => {
      for (const [twin, [kind, steps]] of Object.entries(TWINS)) {
        const broken = `${twin}Broken`;
        const result = await run(KILLS, broken, { races });
        const { failure } = result;
        assert.deepEqual(
          [failure?.kind, result.kills],
          [kind, 1],
          formatResult(result),
        );
        assert.match(stepsOf(failure), steps);
        assertPasses(broken, await run(KILLS, broken, { races, kills: 0 }));
        assertPasses(twin, await run(KILLS, `${twin}Repaired`, { races }));
        // Each exploration that finds a hang waits for real time to pass.
        if (kind === "deadlock") continue;
        const replayed = await run(KILLS, broken, { replay: failure.token });
        assert.deepEqual(replayed.failure.trace, failure.trace);
        const sampled = await run(KILLS, broken, { races, ...RANDOM });
        assert.deepEqual(
          [sampled.failure?.kind, sampled.kills],
          [kind, 1],
          twin,
        );
      }
      for (const name of PASSING) {
        assertPasses(name, await run(KILLS, name, { races }));
      }
      assertPasses(
        "lock",
        await run(KILLS, "lockRepaired", { races, ...RANDOM }),
      );
      const between = await run(KILLS, "exitBetweenTasks", {
        races,
        preemptions: 0,
      });
      assert.equal(between.failure?.kind, "assertion");
      const unordered = await run(KILLS, "readsWithoutExit", { races });
      assert.equal(unordered.failure?.kind, races ? "race" : undefined);
    }),
  );
}

test(
  "kills have a bound of their own, which the verdict names, and bad input is refused",
  withExplorerWorkers(async (run) => {
    const explore = (options) => run(KILLS, "needsTwoKills", options);
    assert.match(
      formatResult(await explore({})),
      /^pass: \d+ schedules, exhaustive up to 2 preemptions and 1 kill;/,
    );
    assertPasses("at random", await explore(RANDOM));
    assert.equal((await explore({ ...RANDOM, kills: 2 })).kills, 2);
    const result = await explore({ kills: 2, preemptions: 0 });
    assert.match(
      formatResult(result),
      /^fail: assertion with 0 preemptions and 2 kills, .*\n.*a and b did nothing/,
    );
    assert.equal(
      (await explore({ replay: result.failure.token })).verdict,
      "fail",
    );

    assert.throws(() => explore({ kills: 9 }), /kills must be .* from 0 to 8/);
    await assert.rejects(
      run(KILLS, "killableUnknown"),
      /killable must name only the threads a, b, received 'c'/,
    );
    await assert.rejects(run(KILLS, "killableNoArray"), /must be an array/);
  }),
);
