import { test } from "node:test";
import { planSteps } from "../runner/plan.ts";
import { assertMeasures } from "../runner/trials_fixture.ts";
import { PEERS } from "./mod.ts";

test("every peer in JavaScript does the verified work", async () => {
  const names = [
    ...["queue/ringbuf.js", "queue/multithreading", "queue-batch/ringbuf.js"],
    ...[
      "guard/multithreading RwLock",
      "lock/multithreading Mutex",
      "area/BroadcastChannel",
    ],
    ...["requests/piscina/100", "requests/tinypool/100"],
  ];
  await assertMeasures(
    planSteps({ names, threads: [2, 3], small: true, peers: PEERS }),
  );
});
