/** Claims are abandoned by a throw in the middle of a call, and the queue is compared with a list. */
import { test } from "node:test";
import * as fc from "fast-check";
import { assert } from "../harness/assert_fixture.ts";
import "../harness/property_fixture.ts";
import { PayloadSlots } from "../payload/slots.ts";
import { RINGS } from "../ring/ring_fixture.ts";
import { Queue } from "./queue.ts";

/** Runs `call` while slots can be neither written nor read. True if it got that far. */
function isAbandoned(call) {
  const { prototype } = PayloadSlots;
  const { write, copy } = prototype;
  prototype.write = prototype.copy = () => {
    throw "planted";
  };
  try {
    call();
    return false;
  } catch (error) {
    assert.equal(error, "planted");
    return true;
  } finally {
    Object.assign(prototype, { write, copy });
  }
}

const HOLE = Symbol("hole");
const STEPS = fc.array(
  fc.tuple(
    fc.constantFrom("push", "pop", "lose push", "lose pop"),
    fc.integer({ min: 1, max: 3 }),
    fc.boolean(),
  ),
  { maxLength: 60, size: "max" },
);

test("abandoned claims cost their own values, and nothing else", () => {
  fc.assert(fc.property(RINGS, STEPS, (ring, steps) => {
    using first = Queue.create({ ...ring, type: "int32" });
    using second = Queue.attach(first.handle);
    let slots = [];
    let serial = 0;
    const values = () => slots.filter((slot) => slot !== HOLE);
    const skipHoles = () =>
      void (slots = slots.slice(
        slots.findIndex((slot) => slot !== HOLE) >>> 0,
      ));
    for (const [step, count, isFirst] of steps) {
      const queue = isFirst ? first : second;
      if (step.endsWith("push") && slots.length + count > ring.capacity) {
        skipHoles();
      }
      if (step.endsWith("pop")) skipHoles();
      const batch = Array.from({ length: count }, () => serial++);
      const fitting = batch.slice(0, ring.capacity - slots.length);
      if (step === "push") {
        assert.equal(queue.tryPushMany(batch), fitting.length);
        slots.push(...fitting);
      } else if (step === "lose push") {
        assert.equal(
          isAbandoned(() => queue.tryPushMany(batch)),
          fitting.length > 0,
        );
        slots.push(...fitting.map(() => HOLE));
      } else if (step === "pop") assert.equal(queue.tryPop(), slots.shift());
      else {assert.equal(
          isAbandoned(() => queue.tryPop()),
          slots.shift() !== undefined,
        );}

      const marked = [];
      queue.mark((value) => void marked.push(value), { timeoutMs: 1000 });
      assert.deepEqual([marked, queue.size], [values(), values().length]);
    }
    first.close();
    assert.equal(second.done, values().length === 0);
    assert.deepEqual([...second], values());
  }));
});
