import { test } from "node:test";
import { Worker as NodeWorker } from "node:worker_threads";
import { assert } from "../harness/assert_fixture.ts";
import { sharedWords } from "../harness/shared_words.ts";
import { eventually, TEST_TIMEOUT } from "../harness/threads_fixture.ts";
import { adoptWorker } from "../runtime/worker.ts";
import { watch } from "../threads/watch.ts";
import { SELECT_EVENT_COUNTS } from "../wait/select_table.ts";
import { feed, ints } from "./select_fixture.ts";

const WORKER = new URL("./testdata/worker.ts", import.meta.url);
const DEADLINE = { timeout: TEST_TIMEOUT.timeoutMs };

/** A test for each kind of worker. `start` gives a worker's `watched`, and a promise of its `report`. */
function withEachWorker(name, body) {
  for (const isWeb of [false, true]) {
    const kind = isWeb ? "web Workers" : "node:worker_threads";
    test(`${kind}: ${name}`, DEADLINE, async () => {
      const started = [];
      function start(job, input, isWatched) {
        const worker = isWeb
          ? new Worker(WORKER, { type: "module" })
          : new NodeWorker(WORKER, { workerData: { job, input } });
        const thread = adoptWorker(worker);
        const watched = isWatched && watch(worker);
        if (isWeb) thread.post({ job, input, watch: watched?.handle });
        started.push(thread);
        const report = new Promise((resolve, reject) => {
          thread.onMessage(resolve);
          thread.onError(reject);
        });
        return { watched, report };
      }
      try {
        await body(start, isWeb);
      } finally {
        for (const thread of started) thread.terminate();
      }
    });
  }
}

/** Starts a blocking consumer, and resolves once it has begun to sleep. */
async function sleeper(start, input, isWatched) {
  const sleeps = sharedWords(1);
  const worker = start("consume", { ...input, sleeps }, isWatched);
  const hasSlept = (count) =>
    eventually(() => Atomics.load(sleeps, 0) >= count);
  await hasSlept(1);
  return { ...worker, hasSlept };
}

withEachWorker(
  "a select over sources of several threads sleeps with no timeout, and each wakes it",
  async (start, isWeb) => {
    const [go, own, { writer, reader }] = [
      ints(),
      ints(),
      feed({ maxReaders: 2 }),
    ];
    // A web Worker may inherit no table.
    const adopt = isWeb ? go.handle : undefined;
    const theirs = await start("produce", { adopt, go: go.handle }).report;
    const handles = [own.handle, theirs, reader.share()];
    const { report, hasSlept } = await sleeper(start, { handles });
    go.push(1);
    await hasSlept(2);
    own.push(0);
    await hasSlept(3);
    writer.write(2);
    for (const end of [go, own, writer]) end.close();
    const { taken, timeouts } = await report;
    assert.deepEqual(taken.sort(), [[0, 0], [1, 1], [2, 2]]);
    assert.deepEqual(new Set(timeouts), new Set([Infinity]));
  },
);

withEachWorker(
  "a select finds the values of a thread with another table by polling",
  async (start) => {
    const [go, own] = [ints(), ints()];
    const theirs = await start("produce", { isStranger: true, go: go.handle })
      .report;
    const { report, hasSlept } = await sleeper(start, {
      handles: [own.handle, theirs],
    });
    await hasSlept(3);
    own.close();
    go.push(1);
    go.close();
    const { taken, timeouts } = await report;
    assert.deepEqual(taken, [[1, 1]]);
    // The next select has only that source open, and so sleeps in its table.
    assert.ok(Math.max(...timeouts.slice(0, 3)) <= 100, `${timeouts}`);
  },
);

withEachWorker(
  "blocking and async selects that share a word take each value once, in order",
  async (start) => {
    const each = 2000;
    const queues = [1, 3].map((capacity) => ints({ capacity }));
    const handles = queues.map(({ handle }) => handle);
    const reports = [false, false, true].map((isAsync, i) => {
      const threadId = (10_000 + i) * SELECT_EVENT_COUNTS;
      return start("consume", { handles, isAsync, threadId }).report;
    });
    const values = Array.from({ length: each }, (_, i) => i);
    await Promise.all(queues.map(async (queue) => {
      await queue.pushManyAsync(values);
      queue.close();
    }));
    const all = await Promise.all(reports);
    const ascending = (values) => values.toSorted((a, b) => a - b);
    for (const source of [0, 1]) {
      const shares = all.map(({ taken }) =>
        taken.filter(([index]) => index === source).map(([, value]) => value)
      );
      assert.deepEqual(shares, shares.map(ascending));
      assert.deepEqual(ascending(shares.flat()), values);
    }
  },
);

withEachWorker(
  "a select that is terminated in its sleep takes nothing, and another is still woken",
  async (start) => {
    const queues = [ints(), ints()];
    const handles = queues.map(({ handle }) => handle);
    const [victim, survivor] = await Promise.all([
      sleeper(start, { handles }, true),
      sleeper(start, { handles }),
    ]);
    await victim.watched.terminate();
    await queues[1].pushManyAsync([1, 2, 3, 4, 5, 6]);
    for (const queue of queues) queue.close();
    const { taken } = await survivor.report;
    assert.deepEqual(taken.map(([, value]) => value), [1, 2, 3, 4, 5, 6]);
  },
);
