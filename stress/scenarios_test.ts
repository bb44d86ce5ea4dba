/**
 * On real threads, each scenario passes, and fails when a bug is planted in the library
 * under it.
 */
import { test } from "node:test";
import { assert } from "../src/harness/assert_fixture.ts";
import { CLI_ENTRY, runChild } from "../src/harness/child.ts";
import type { Round, RoundResult } from "./runner/round.ts";
import { SCENARIOS } from "./scenarios/registry.ts";
import {
  BUGS,
  nameOf,
  PLANTED_CLI,
  PLANTED_SCENARIOS,
} from "./testdata/planted_scenarios.ts";

const USUAL = { threads: 2, seed: 1, hangTimeoutMs: 60_000, trace: false };

/** Far longer than a loaded machine takes to get to the planted hang. */
const SHORT_HANG_TIMEOUT_MS = 5000;
/** A case that waits for the hang timeout is started this many cases early. */
const HEAD_START = 15;

function once(entry: URL, round: Round) {
  let outcome: ReturnType<typeof runChild<RoundResult>> | undefined;
  return () =>
    outcome ??= runChild("stress", round, { entry, deadlineMs: 100_000 });
}

const CASES = [
  ...SCENARIOS.map(({ name }) => ({
    title: `${name} passes a short run`,
    start: once(CLI_ENTRY, { ...USUAL, scenario: name, cycles: 10 }),
    verdict: /^it passed$/,
    waits: false,
  })),
  ...BUGS.map((bug, i) => ({
    title: `${bug.scenario} fails when ${bug.description}`,
    start: once(PLANTED_CLI, {
      ...USUAL,
      scenario: nameOf(bug),
      threads: bug.threads ?? USUAL.threads,
      // The first violation ends the round.
      cycles: bug.cycles ?? PLANTED_SCENARIOS[i].cycles,
      hangTimeoutMs: bug.waits ? SHORT_HANG_TIMEOUT_MS : USUAL.hangTimeoutMs,
    }),
    verdict: bug.failure,
    waits: bug.waits,
  })),
];

for (const [i, { title, start, verdict }] of CASES.entries()) {
  test(title, async () => {
    const pending = start();
    // Starting threads keeps only one core busy, so the next child starts meanwhile.
    CASES[i + 1]?.start();
    if (CASES[i + HEAD_START]?.waits) CASES[i + HEAD_START].start();
    const outcome = await pending;
    assert.ok(outcome.kind === "done", JSON.stringify(outcome));
    assert.match(outcome.value.failure ?? "it passed", verdict);
    // The command shows a child's output only after a failure, so a warning would go unseen.
    if (outcome.value.failure === undefined) assert.equal(outcome.output, "");
  });
}

test("every scenario has a bug planted for it", () => {
  const planted = new Set(BUGS.map(({ scenario }) => scenario));
  assert.deepEqual(SCENARIOS.filter(({ name }) => !planted.has(name)), []);
});
