import { test } from "node:test";
import { assert } from "./assert_fixture.ts";
import { Crew } from "./worker_group.ts";
import type { roles } from "./testdata/roles.ts";

async function withCrew(
  size: number,
  body: (crew: Crew<typeof roles>) => Promise<void>,
): Promise<void> {
  const entry = new URL("./testdata/roles_worker.ts", import.meta.url);
  const crew = await Crew.start<typeof roles>(entry, size);
  await body(crew).finally(() => crew.close());
}

test("a crew's barrier lets nobody through early, lap after lap", () =>
  withCrew(4, async (crew) => {
    const laps = 500;
    const arrivals = new Int32Array(new SharedArrayBuffer(4 * laps));
    const lap = { role: "lap", input: { arrivals, laps } } as const;
    assert.deepEqual(await crew.run([lap, lap, lap]), [0, 0, 0]);
  }));

test("a crew's workers persist, and outlive a role that throws", () =>
  withCrew(2, async (crew) => {
    const count = { role: "count", input: null } as const;
    assert.deepEqual(await crew.run([count]), [[0, 1]]);
    await assert.rejects(
      crew.run([{ role: "fail", input: "planted" }]),
      /worker 0 \(fail\) failed: RangeError: planted/,
    );
    assert.deepEqual(await crew.run([count, count]), [[0, 2], [1, 1]]);
    assert.throws(() => crew.launch([count, count, count]), /crew of 2/);
  }));

test("a crew transfers ports", () =>
  withCrew(1, async (crew) => {
    const { port1, port2 } = new MessageChannel();
    const heard = new Promise((resolve) => {
      port1.onmessage = (event) => resolve(event.data);
    });
    await crew.run([{ role: "greet", input: port2, transfer: [port2] }]);
    assert.equal(await heard, "hello");
    port1.close();
  }));

test("a crew whose entry cannot load says why", async () => {
  const entry = new URL("./testdata/broken_worker.ts", import.meta.url);
  await assert.rejects(Crew.start(entry, 1), /this worker cannot load/);
});
