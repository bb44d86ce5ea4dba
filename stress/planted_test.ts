/** The real scenarios, on real threads, must fail when a bug is planted in the library under them. */
import { test } from "node:test";
import { assert } from "../src/testing/assert.ts";
import { runChild } from "./harness/child.ts";
import type { Round, RoundResult } from "./runner/round.ts";
import { nameOf, PLANTED, PLANTED_CLI, PLANTS } from "./testdata/planted.ts";

for (const [i, plant] of PLANTS.entries()) {
  test(`${plant.scenario} fails when ${plant.bug}`, async () => {
    const round: Round = {
      scenario: nameOf(plant),
      threads: plant.threads ?? 2,
      // The first violation ends the round.
      cycles: plant.cycles ?? PLANTED[i].cycles,
      seed: 1,
      patienceMs: plant.waits ? 700 : 60_000,
      trace: false,
    };
    const outcome = await runChild<RoundResult>("stress", round, {
      entry: PLANTED_CLI,
      deadlineMs: 100_000,
    });
    assert.ok(outcome.kind === "done", JSON.stringify(outcome));
    assert.match(outcome.value.failure ?? "it passed", plant.failure);
  });
}
