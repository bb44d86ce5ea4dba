import { test } from "node:test";
import * as fc from "fast-check";
import { assert } from "../harness/assert_fixture.ts";
import { QUICK } from "../harness/property_fixture.ts";
import { FLAGS, MAX_CAPACITY, precedes, Ring, START_AT } from "./ring.ts";

test("positions agree with unbounded counting across every wrap", async () => {
  await fc.assert(
    fc.property(
      fc.oneof(
        fc.integer({ min: 1, max: 9 }),
        fc.integer({ min: 1, max: MAX_CAPACITY }),
      ),
      fc.constantFrom(2 ** 31, 2 ** 32),
      fc.array(fc.nat(), { minLength: 20, maxLength: 40 }),
      (capacity, startAt, draws) => {
        const ring = new Ring(capacity);
        let position = ring.origin({ [START_AT]: startAt });
        let count = 0;
        for (const draw of draws) {
          const step = draw % (capacity + 1);
          const next = ring.advance(position, step);
          count += step;
          assert.equal(ring.slotOf(next), count % capacity);
          assert.equal(ring.distance(position | FLAGS, next), step);
          assert.equal(ring.distance(next, position) + step, 0);
          assert.equal(precedes(position, next), step > 0);
          assert.equal(precedes(next, position), false);
          position = next;
        }
      },
    ),
    QUICK,
  );
});
