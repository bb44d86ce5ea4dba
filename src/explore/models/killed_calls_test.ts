import { test } from "node:test";
import { assert } from "../../harness/assert_fixture.ts";
import { isLinearizable } from "../history.ts";
import { broadcastModel } from "./broadcast.ts";
import { queueModel } from "./queue.ts";

/** Whether `model` allows a call that a kill cut short, followed by `calls`, one at a time. */
function allows(model, [name, input], ...calls) {
  const killed = {
    thread: "victim",
    name,
    input,
    killed: true,
    start: 0,
    end: Infinity,
  };
  const later = calls.map(([name, input, output], start) => ({
    thread: "other",
    name,
    input,
    output,
    start,
    end: start + 1,
  }));
  return isLinearizable([killed, ...later], model);
}

test("a killed call of a queue takes effect at most once, at any later time", () => {
  const model = queueModel({ capacity: 4, values: [1, 2] });
  const mark = (...values) => ["mark", undefined, values];
  assert.ok(allows(model, ["push", 3], mark(1, 2), mark(1, 2, 3)));
  assert.ok(!allows(model, ["push", 3], mark(1, 2, 3), mark(1, 2)));
  assert.ok(allows(model, ["tryPushMany", [3, 4]], mark(1, 2, 3)));
  assert.ok(allows(model, ["popMany"], mark()));
  assert.ok(!allows(model, ["pop"], mark()));
});

test("so does a killed call of a broadcast", () => {
  const model = broadcastModel({
    capacity: 4,
    readers: ["r"],
    messages: [1, 2],
  });
  const read = (...values) => ["readMany", "r", values];
  assert.ok(allows(model, ["tryWrite", 3], read(1, 2, 3)));
  assert.ok(allows(model, ["write", 3], read(1, 2), ["tryRead", "r"]));
  assert.ok(allows(model, ["read", "r"], read(2)));
  assert.ok(!allows(model, ["read", "r"], ["tryRead", "r"]));
});

test("a killed forcePush may remove a value and add none, or keep a slot", () => {
  const options = { capacity: 2, values: [1, 2] };
  const model = queueModel(options);
  const mark = (...values) => ["mark", undefined, values];
  for (const name of ["forcePush", "tryForcePush"]) {
    assert.ok(allows(model, [name, 3], mark(2, 3)));
    assert.ok(allows(model, [name, 3], mark(2)));
    assert.ok(!allows(model, [name, 3], mark(3)));
  }
  const early = [["push", 3], ["pop", undefined, 1], ["forcePush", 4, 2]];
  const lenient = queueModel({ ...options, lenient: true });
  assert.ok(allows(lenient, ...early, mark(4)));
  assert.ok(!allows(model, ...early, mark(4)));
});
