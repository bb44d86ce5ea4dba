import { test } from "node:test";
import { Area } from "./area.ts";
import { START_AT } from "../ring/ring.ts";
import { assert } from "../harness/assert_fixture.ts";
import { withWorkers } from "../harness/threads_fixture.ts";

const WORKER = new URL("./testdata/worker.ts", import.meta.url);
const STYLES = ["single", "batch", "async"];

function areaFor(values, capacity) {
  const drops = new Int32Array(new SharedArrayBuffer(4 * values.length + 4));
  const ends = Area.create({
    capacity,
    maxReaders: 4,
    type: "int32",
    onDrop: () => assert.fail("there are no messages yet"),
    onDestroy: () => assert.fail("other ends are open"),
    [START_AT]: 2 ** 32,
  });
  return { ...ends, drops };
}

test("readers in three styles see one order, from writers that also leave holes", () =>
  withWorkers(WORKER, 6, async (group) => {
    const all = Array.from({ length: 2400 }, (_, i) => i);
    for (const capacity of [1, 3, 100]) {
      const { writer, reader, drops } = areaFor(all, capacity);
      const own = (values, i) => values.filter((value) => value % 3 === i);
      const jobs = STYLES.flatMap((style, i) => [
        {
          role: "write",
          input: { handle: writer.share(), drops, style, values: own(all, i) },
        },
        { role: "read", input: { handle: reader.share(), drops, style } },
      ]);
      writer.close();
      reader.close();
      const [first, ...others] = (await group.run(jobs)).filter(Boolean);
      assert.deepEqual(others, [first, first]);
      for (const i of [0, 1, 2]) assert.deepEqual(own(first, i), own(all, i));
      assert.deepEqual(new Set(drops), new Set([1]));
    }
  }));

test("readers miss nothing of a writer that is alone only at times", () =>
  withWorkers(WORKER, 4, async (group) => {
    const values = Array.from({ length: 5000 }, (_, i) => i);
    for (const capacity of [2, 13, 1000]) {
      const { writer, reader, drops } = areaFor(values, capacity);
      const jobs = [
        { role: "host", input: { handle: writer.share(), drops, values } },
        ...STYLES.map((style) => (
          { role: "read", input: { handle: reader.share(), drops, style } }
        )),
      ];
      writer.close();
      reader.close();
      const [, ...seen] = await group.run(jobs);
      assert.deepEqual(seen, [values, values, values]);
      assert.deepEqual(new Set(drops), new Set([1]));
    }
  }));
