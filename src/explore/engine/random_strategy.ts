/** Seeded random schedules (see `plan_follower.ts` for how one is followed). */
import { Random } from "../../harness/random.ts";
import type { ChoicePoints } from "./choice_points.ts";
import type { RandomPlan } from "./schedule.ts";
import type { Settings } from "./settings.ts";

/** Kills are drawn from this many times the longest schedule, so that some schedules have none. */
const KILL_RANGE = 1.25;

export function* randomPlans(
  points: ChoicePoints,
  { preemptions: bound, seed, schedules: count }: Settings,
  maxKills: number,
): Generator<RandomPlan> {
  const random = new Random(seed);
  let length = 1;
  for (let run = 0; run < count; run++) {
    const demotions = new Set<number>();
    // One may fall past the end, or a short schedule would always be demoted alike and stay short.
    for (let i = 0; i < bound; i++) demotions.add(random.below(length + 1));
    const kills = Array.from(
      { length: maxKills },
      () => random.below(Math.ceil(length * KILL_RANGE)),
    );
    yield {
      seed: random.uint32(),
      demotions: [...demotions].sort((a, b) => a - b),
      kills: kills.sort((a, b) => a - b),
    };
    length = Math.max(length, points.count);
  }
}
