import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { IS_SINGLE_CORE } from "../runtime/blocking.ts";
import { TEST_TIMEOUT } from "../harness/threads_fixture.ts";
import { retryAsync } from "./async_driver.ts";
import { AsyncSpin } from "./async_spin.ts";
import { Deadline } from "./deadline.ts";

/** How many of `waits` waits spin, when each would end so. */
async function spinsIn(spin, waits, holds) {
  let spins = 0;
  for (let i = 0; i < waits; i++) {
    if (!spin.isDue) continue;
    spins++;
    await spin.spin({ holds }, Deadline.NEVER);
  }
  return spins;
}

test("waits stop spinning when that does not pay, and start again when it does", async () => {
  const spin = new AsyncSpin();
  assert.ok(await spinsIn(spin, 5000, () => false) < 25);
  const spins = await spinsIn(spin, 5000, () => true);
  assert.ok(IS_SINGLE_CORE ? spins === 0 : spins > 4400, `${spins}`);
});

test("pending microtasks run during a spin", async () => {
  let hasRun = false;
  const spun = new AsyncSpin().spin({ holds: () => hasRun }, Deadline.NEVER);
  await null;
  await null;
  hasRun = true;
  assert.equal(await spun, true);
});

test("a wait whose spins succeed and whose attempts fail lets timers run", async () => {
  const condition = {
    holds: () => true,
    spin: new AsyncSpin(),
    describe: () => "a timer",
  };
  if (IS_SINGLE_CORE) return assert.ok(!condition.spin.isDue);
  let hasRun;
  setTimeout(() => hasRun = true, 1);
  await retryAsync(
    condition,
    Deadline.ofAsync("wait", TEST_TIMEOUT),
    () => hasRun,
  );
});
