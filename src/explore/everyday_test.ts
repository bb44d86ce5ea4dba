import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { formatResult } from "./format.ts";
import * as EVERYDAY from "./testdata/everyday.ts";
import {
  assertPasses,
  CASES_URL,
  testdata,
  withExplorerWorkers,
} from "./workers_fixture.ts";

for (const races of [false, true]) {
  test(
    `correct programs with everyday timers and objects pass, ${
      races ? "with" : "without"
    } races`,
    withExplorerWorkers(async (run) => {
      for (const name of Object.keys(EVERYDAY)) {
        for (const options of [{}, { strategy: "random", schedules: 20 }]) {
          assertPasses(
            name,
            await run(testdata("everyday"), name, { races, ...options }),
          );
        }
      }
    }),
  );
}

test(
  "what is not modelled is inconclusive, and named",
  withExplorerWorkers(async (run) => {
    const reasons = {
      promisedRead:
        /^producer, at testdata\/unmodelled.ts:\d+, calls fs.promises.readFile,/,
      callbackRead: /calls fs.readFile,/,
      streams: /calls fs.createReadStream,/,
      callsWasm: /calls the WebAssembly function set,/,
      hidesModuleMemory: /was made as the module loaded, .* make it in setup/,
      lateCallback:
        /^producer awaits something that the explorer does not model/,
      lateTimer: /^producer awaits something that the explorer does not model/,
      fetches: /calls fetch,/,
      digests: /calls crypto.subtle.digest,/,
      channel: /calls MessageChannel,/,
      parentMessage: /^producer awaits a message from its parent/,
      unknownSource:
        /^producer awaits something that the explorer does not model/,
    };
    for (const [name, reason] of Object.entries(reasons)) {
      const result = await run(testdata("unmodelled"), name);
      assert.equal(result.verdict, "inconclusive", formatResult(result));
      assert.match(result.reason, reason);
    }
  }),
);

test(
  "what a thread logs or posts is in the trace",
  withExplorerWorkers(async (run) => {
    const { failure } = await run(CASES_URL, "logsAndThrows", { races: true });
    assert.deepEqual(
      failure.trace.map(({ operation, value }) => [operation, value]),
      [["logs", "word 0"], ["posts", "{ done: false }"], ["throws", undefined]],
    );
  }),
);

test(
  "the Mutex, the Condvar and the channel of an npm package run as they are",
  withExplorerWorkers(async (run) => {
    const url = testdata("multithreading");
    for (const name of ["mutex", "condvar", "channel"]) {
      assertPasses(name, await run(url, name, { races: true, preemptions: 1 }));
    }
    const { failure } = await run(url, "escapesGuard", { races: true });
    assert.equal(failure.kind, "race");
    const wrong = await run(url, "textsAfterCompaction", { races: true });
    assert.match(
      wrong.failure.message,
      /^receiver threw[^]*buffer: 1[^]*buffer: 5/,
    );
  }),
);
