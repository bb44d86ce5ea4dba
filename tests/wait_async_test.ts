/** Runtimes with no `Atomics.waitAsync`. hosts_test.ts runs every async call in one. */
import { test } from "node:test";
import { assert } from "../src/harness/assert_fixture.ts";
import { runScript } from "../src/harness/script_fixture.ts";

const run = (name) => runScript(new URL(`./testdata/${name}`, import.meta.url));

test("without waitAsync, calls poll, warn once, and leave no timer behind", async () => {
  assert.deepEqual(await run("no_wait_async.ts"), [
    "Quiesce: this runtime has no Atomics.waitAsync, so async calls poll while they wait, which is slower. Upgrade the runtime.",
    "selected 1",
    "every pop has settled",
    "TimeoutError",
  ]);
});

test("without timers too, an async call is refused before it takes anything", async () => {
  assert.deepEqual(await run("no_way_to_wait.ts"), [
    "Cannot call popAsync: this thread has neither timers nor Atomics.waitAsync, so it cannot wait; use the try forms instead",
    "still has 1",
  ]);
});
