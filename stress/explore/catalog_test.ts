import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { IS_BUN } from "../../src/runtime/inlining.ts";
import { CASES, FLAWS } from "./catalog.ts";
import { CATALOG_URL, CATALOG_WORKER } from "./catalog_source.ts";
import {
  assertPasses,
  withExplorerWorkers,
} from "../../src/explore/workers_fixture.ts";

/**
 * Small cases of each protocol that have a race in them. `deno task explore` runs all the cases.
 * Each list is a test of its own: two searches at once, beside the other runtime's tests, starve.
 */
const RUN_EXHAUSTIVELY = [
  ["queue-try"],
  ["area-join"],
  ["queue-force-consumer", "queue-wrap-while-idle", "select-two-queues"],
  ["queue-one-sleepers"],
  ["area-close-blocked-solo", "area-overwrite-torn"],
  ["guard-timeouts", "lock-holders-meet", "marker-stealing"],
  ["heap-partial-pages", "heap-root-page-freed"],
];

const CASES_PER_TEST = 12;

const FLAW_MESSAGES = [
  /entered while/,
  /consumer threw .* entered while a collector/,
  /holder sleeps .* collector sleeps/,
  /two collectors are inside/,
  /ended with work left/,
  /destroyed under the new reader/,
  /dropped message 2, not 1/,
];

test("no two cases have the same name", () => {
  assert.equal(new Set(CASES.map(({ name }) => name)).size, CASES.length);
});

// A test has one deadline, which all the cases together can miss on a loaded machine.
for (let first = 0; first < CASES.length; first += CASES_PER_TEST) {
  const entries = CASES.slice(first, first + CASES_PER_TEST);
  const names = entries.map(({ name }) => name);
  // A seed gives the same schedules on both runtimes, so each takes one of the two modes.
  const races = (first / CASES_PER_TEST % 2 === 0) === IS_BUN;
  test(
    `the shipped code passes random schedules of ${names[0]} to ${
      names.at(-1)
    }`,
    withExplorerWorkers(async (run) => {
      for (const [index, { name, bounds, definition }] of entries.entries()) {
        const options = {
          races,
          strategy: "random",
          preemptions: 3,
          kills: bounds.kills,
          // A recovery makes a schedule several times as long.
          schedules: definition.killable ? 20 : 40,
          seed: first + index,
        };
        assertPasses(name, await run(CATALOG_URL, name, options));
      }
    }, CATALOG_WORKER),
  );
}

for (const names of RUN_EXHAUSTIVELY) {
  test(
    `the shipped code passes an exhaustive search, with races, of ${
      names.join(", ")
    }`,
    withExplorerWorkers(async (run) => {
      for (const name of names) {
        assertPasses(name, await run(CATALOG_URL, name, { races: true }));
      }
    }, CATALOG_WORKER),
  );
}

test(
  "each flaw of the original algorithms is caught, and its case passes once it is fixed",
  withExplorerWorkers(async (run) => {
    const fixed = new URL("./testdata/fixed_flaws.ts", import.meta.url);
    assert.equal(FLAWS.length, FLAW_MESSAGES.length);
    for (const [index, { name }] of FLAWS.entries()) {
      const { failure, preemptions } = await run(CATALOG_URL, name);
      assert.match(
        failure?.message ?? `${name} was missed`,
        FLAW_MESSAGES[index],
      );
      assertPasses(
        name,
        await run(fixed, `flaw${index + 1}`, { preemptions }),
      );
    }
  }, CATALOG_WORKER),
);

test(
  "a case that is too large for its budget is inconclusive",
  withExplorerWorkers(async (run) => {
    const tiny = await run(CATALOG_URL, "heap-parallel", { schedules: 3 });
    assert.equal(tiny.verdict, "inconclusive");
    const late = await run(CATALOG_URL, "queue-capacity-2", { timeoutMs: 1 });
    assert.match(late.reason, /the budget of 1 ms ran out/);
  }, CATALOG_WORKER),
);
