import { test } from "node:test";
import { assert } from "./assert_fixture.ts";
import { WorkerGroup } from "./worker_group.ts";
import type { roles } from "./testdata/roles.ts";

async function withWorkers(
  size: number,
  body: (group: WorkerGroup<typeof roles>) => Promise<void>,
): Promise<void> {
  const entry = new URL("./testdata/roles_worker.ts", import.meta.url);
  const group = await WorkerGroup.start<typeof roles>(entry, size);
  await body(group).finally(() => group.close());
}

test("a group's barrier lets nobody through early, however often it is used", () =>
  withWorkers(4, async (group) => {
    const rounds = 500;
    const arrivals = new Int32Array(new SharedArrayBuffer(4 * rounds));
    const round = { role: "round", input: { arrivals, rounds } } as const;
    assert.deepEqual(await group.run([round, round, round]), [0, 0, 0]);
  }));

test("a group's workers persist, and outlive a role that throws", () =>
  withWorkers(2, async (group) => {
    const count = { role: "count", input: null } as const;
    assert.deepEqual(await group.run([count]), [[0, 1]]);
    await assert.rejects(
      group.run([{ role: "fail", input: "planted" }]),
      /worker 0 \(fail\) failed: RangeError: planted/,
    );
    assert.deepEqual(await group.run([count, count]), [[0, 2], [1, 1]]);
    assert.throws(() => group.launch([count, count, count]), /group of 2/);
  }));

test("a group transfers ports", () =>
  withWorkers(1, async (group) => {
    const { port1, port2 } = new MessageChannel();
    const heard = new Promise((resolve) => {
      port1.onmessage = (event) => resolve(event.data);
    });
    await group.run([{ role: "greet", input: port2, transfer: [port2] }]);
    assert.equal(await heard, "hello");
    port1.close();
  }));

test("a group whose entry cannot load says why", async () => {
  const entry = new URL("./testdata/broken_worker.ts", import.meta.url);
  await assert.rejects(WorkerGroup.start(entry, 1), /this worker cannot load/);
});
