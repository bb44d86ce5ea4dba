import { test } from "node:test";
import { assert } from "../harness/assert_fixture.ts";
import { GcGuard } from "./guard.ts";
import { GcLock } from "./lock.ts";

const HOLDS = [
  [GcGuard, "AsConsumer", ({ consumers }) => consumers === 1],
  [GcGuard, "AsGc", ({ phase }) => phase === "operation"],
  [GcLock, "ThreadLock", ({ threadCount }) => threadCount === 1],
];

for (const [Gate, side, isHeld] of HOLDS) {
  for (const method of [`tryHold${side}`, `hold${side}`, `hold${side}Async`]) {
    test(`${Gate.name}.${method} holds for its block, also one that throws`, async () => {
      using gate = Gate.create();
      await assert.rejects(async () => {
        using _hold = await gate[method]();
        assert.ok(isHeld(gate.state));
        throw new Error("planted");
      }, /planted/);
      assert.ok(!isHeld(gate.state));

      const hold = await gate[method]();
      hold.release();
      using _next = await gate[method]();
      hold[Symbol.dispose]();
      assert.throws(() => hold.release(), /released already/);
      assert.ok(isHeld(gate.state));
    });
  }
}

test("a hold on one side of a guard keeps its thread from the other", async () => {
  using guard = GcGuard.create();
  {
    using _hold = guard.holdAsConsumer();
    assert.throws(
      () => guard.holdAsGc(),
      /inside as a consumer, and would wait for itself/,
    );
  }
  const hold = guard.holdAsGc();
  assert.equal(guard.tryHoldAsConsumer(), undefined);
  assert.equal(guard.tryHoldAsGc(), undefined);
  assert.throws(() => guard.holdAsConsumer(), /would wait for itself/);
  const waiting = guard.holdAsConsumerAsync({ timeoutMs: 30_000 });
  hold.release();
  using _consumer = await waiting;
  assert.deepEqual(guard.state, { phase: "initial", consumers: 1 });
});
