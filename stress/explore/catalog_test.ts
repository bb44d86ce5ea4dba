import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { CASES, FLAWS } from "./catalog.ts";
import { CATALOG_URL, CATALOG_WORKER } from "./catalog_source.ts";
import { formatResult } from "../../src/explore/format.ts";
import { withExplorerWorkers } from "../../src/explore/workers_fixture.ts";

/** The smallest case of each group that has a race in it. `deno task explore` runs them all. */
const RUN_EXHAUSTIVELY = [
  "queue-try",
  "guard-timeouts",
  "lock-holders-meet",
  "area-join",
  "marker-stealing",
  "heap-handoff-try",
];

const FLAW_MESSAGES = [
  /entered while/,
  /consumer threw .* entered while a collector/,
  /holder sleeps .* collector sleeps/,
  /two collectors are inside/,
  /ended with work left/,
  /destroyed under the new reader/,
  /dropped message 2, not 1/,
];

function assertPasses(name, result) {
  assert.equal(result.verdict, "pass", `${name}: ${formatResult(result)}`);
}

test(
  "the shipped code passes random schedules of every case, and an exhaustive search of some",
  withExplorerWorkers(async (run) => {
    const names = CASES.map(({ name }) => name);
    assert.equal(new Set(names).size, names.length);
    for (const [seed, name] of names.entries()) {
      const options = {
        strategy: "random",
        preemptions: 3,
        schedules: 40,
        seed,
      };
      assertPasses(name, await run(CATALOG_URL, name, options));
    }
    for (const name of RUN_EXHAUSTIVELY) {
      assertPasses(name, await run(CATALOG_URL, name));
    }
  }, CATALOG_WORKER),
);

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
