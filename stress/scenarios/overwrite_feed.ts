/**
 * Senders that never wait for room. A cycle is the life of a queue into which they `forcePush`,
 * and then that of an Area that overwrites: see the two files that hold the roles.
 */
import { AREA_FEED_ROLES, runAreaFeed } from "../feeds/area_feed.ts";
import { QUEUE_FEED_ROLES, runQueueFeed } from "../feeds/queue_feed.ts";
import type { Scenario } from "../runner/scenario.ts";

export const overwriteFeed: Scenario = {
  name: "overwrite-feed",
  summary:
    "What forcePush or an Area overwrites is returned once or counted exactly, and nothing is torn",
  threads: 6,
  cycles: 42,
  atLeast: {
    "values": 100_000,
    "removed": 1000,
    "missed": 1000,
    "read": 1000,
    "joins": 10,
    "values marked": 1,
  },
  roles: { ...QUEUE_FEED_ROLES, ...AREA_FEED_ROLES },
  async run(main) {
    for (let cycle = 0; cycle < main.cycles; cycle++) {
      await runQueueFeed(main, cycle);
      await runAreaFeed(main, cycle);
      main.cycle();
    }
  },
};
