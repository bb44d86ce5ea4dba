import { test } from "node:test";
import { assert } from "../../harness/assert_fixture.ts";
import { allows } from "./history_fixture.ts";
import { queueModel } from "./queue.ts";

const strict = queueModel({ capacity: 2 });
const lenient = queueModel({ capacity: 2, lenient: true });
const push = (value) => ["push", value];
const pop = (value) => ["pop", undefined, value];
const empty = ["tryPop"];
const full = ["tryPush", 9, false];

test("values come out once each, in the order of pushes that did not overlap", () => {
  assert.ok(allows(strict, push(1), push(2), pop(1), pop(2), empty));
  assert.ok(allows(strict, [push(1), push(2)], pop(2), pop(1)));
  assert.ok(!allows(strict, push(1), push(2), pop(2)));
  assert.ok(!allows(strict, push(1), [pop(1), pop(1)]));
  assert.ok(!allows(strict, pop(1), push(1)));
  assert.ok(!allows(strict, push(1), push(2), push(3)));
});

test("only a lenient try call may fail because a call of the other side overlaps it", () => {
  assert.ok(!allows(strict, push(1), [push(2), empty]));
  assert.ok(allows(lenient, push(1), [push(2), empty]));
  assert.ok(!allows(lenient, push(1), push(2), [pop(1), empty]));
  assert.ok(!allows(lenient, push(1), empty));
  assert.ok(allows(lenient, push(1), [pop(1), full]));
  assert.ok(!allows(lenient, push(1), full));
  assert.ok(allows(strict, push(1), push(2), full));
});

test("a batch is one step, and takes all the room there is", () => {
  const batch = (count) => ["tryPushMany", [2, 3], count];
  assert.ok(allows(strict, push(1), batch(1), ["popMany", undefined, [1, 2]]));
  assert.ok(!allows(strict, batch(1)));
  assert.ok(!allows(strict, batch(2), ["popMany", undefined, [3, 2]]));
});

test("closing refuses pushes, and ends pops once the queue is empty", () => {
  const refused = ["push", 2, undefined, "ClosedError"];
  assert.ok(allows(strict, push(1), ["close"], refused, pop(1), pop()));
  assert.ok(!allows(strict, push(1), ["close"], pop()));
  assert.ok(!allows(strict, ["close"], push(1)));
  assert.ok(!allows(strict, refused));
  assert.ok(!allows(strict, pop()));
});

test("a forcePush removes the oldest value, and only from a full queue", () => {
  const force = (value, removed) => ["forcePush", value, removed];
  assert.ok(allows(strict, force(1), force(2), force(3, 1), pop(2), pop(3)));
  assert.ok(allows(strict, push(1), push(2), [force(3), pop(1)], pop(2)));
  assert.ok(!allows(lenient, push(1), force(2, 1)));
  assert.ok(!allows(lenient, push(1), push(2), force(3)));
  assert.ok(!allows(lenient, push(1), push(2), force(3, 2)));
  assert.ok(!allows(lenient, push(1), push(2), [force(3, 1), pop(1)]));
  assert.ok(!allows(strict, ["close"], force(1)));
  assert.ok(allows(strict, ["close"], [...force(1), "ClosedError"]));
});

test("only a lenient tryForcePush may fail, and only beside another call", () => {
  const force = (outcome) => ["tryForcePush", 3, outcome];
  assert.ok(allows(strict, push(1), force({}), force({ value: 1 }), pop(3)));
  assert.ok(allows(lenient, push(1), [pop(1), force()], empty));
  assert.ok(!allows(strict, push(1), [pop(1), force()]));
  assert.ok(!allows(lenient, force()));
});

test("a mark sees exactly what is queued, and a timeout changes nothing", () => {
  const mark = (...values) => ["mark", undefined, values];
  assert.ok(allows(strict, push(1), push(2), pop(1), mark(2)));
  assert.ok(!allows(strict, push(1), push(2), pop(1), mark(1, 2)));
  assert.ok(!allows(strict, push(1), mark()));
  assert.ok(!allows(strict, ["push", 1, undefined, "TimeoutError"], pop(1)));
});

test("an unknown call and a bad capacity are refused", () => {
  assert.throws(
    () => allows(strict, ["enqueue", 1]),
    /knows the calls push, .* "enqueue"/,
  );
  assert.throws(
    () => queueModel({ capacity: 0 }),
    /capacity must be .* received 0/,
  );
});
