/** The real scenarios, on real threads, must fail when a bug is planted in the library under them. */
import { test } from "node:test";
import { assert } from "../src/testing/assert.ts";
import { type ChildOutcome, runChild } from "./harness/child.ts";
import type { Round, RoundResult } from "./runner/round.ts";
import { nameOf, PLANTED, PLANTED_CLI, PLANTS } from "./testdata/planted.ts";

const outcomes: Promise<ChildOutcome<RoundResult>>[] = [];

function outcomeOf(i: number): Promise<ChildOutcome<RoundResult>> {
  const plant = PLANTS[i];
  const round: Round = {
    scenario: nameOf(plant),
    threads: plant.threads ?? 2,
    // The first violation ends the round.
    cycles: plant.cycles ?? PLANTED[i].cycles,
    seed: 1,
    patienceMs: plant.waits ? 1000 : 60_000,
    trace: false,
  };
  const options = { entry: PLANTED_CLI, deadlineMs: 100_000 };
  return outcomes[i] ??= runChild("stress", round, options);
}

for (const [i, plant] of PLANTS.entries()) {
  test(`${plant.scenario} fails when ${plant.bug}`, async () => {
    // Starting threads keeps only one core busy, so the next child starts meanwhile.
    if (i + 1 < PLANTS.length) outcomeOf(i + 1);
    const outcome = await outcomeOf(i);
    assert.ok(outcome.kind === "done", JSON.stringify(outcome));
    assert.match(outcome.value.failure ?? "it passed", plant.failure);
  });
}
