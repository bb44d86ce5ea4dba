import { test } from "node:test";
import { assert } from "../../harness/assert_fixture.ts";
import { broadcastModel } from "./broadcast.ts";
import { allows } from "./history_fixture.ts";

const options = { capacity: 2, readers: ["x", "y"] };
const strict = broadcastModel(options);
const write = (value) => ["write", value];
const read = (reader, value) => ["read", reader, value];

test("every reader gets every message, all in one order", () => {
  const both = [write(1), write(2)];
  assert.ok(allows(strict, both, read("x", 2), read("y", 2), read("x", 1)));
  assert.ok(!allows(strict, both, read("x", 2), read("y", 1)));
  assert.ok(!allows(strict, write(1), write(2), read("x", 2)));
  assert.ok(!allows(strict, write(1), read("x", 1), read("x", 1)));
});

test("the slowest active reader holds the writers back", () => {
  const ahead = [write(1), write(2), read("x", 1)];
  assert.ok(!allows(strict, ...ahead, write(3)));
  assert.ok(allows(strict, ...ahead, ["tryWrite", 3, false]));
  assert.ok(!allows(strict, write(1), ["tryWrite", 3, false]));
  assert.ok(allows(strict, ...ahead, ["suspend", "y"], write(3)));
  assert.ok(allows(strict, ...ahead, ["closeReader", "y"], write(3)));
});

test("a resumed reader goes on after exactly what it says it missed", () => {
  const away = [["suspend", "x"], write(1), write(2)];
  assert.ok(allows(strict, ...away, ["resume", "x", 1], read("x", 2)));
  assert.ok(!allows(strict, ...away, ["resume", "x", 0], read("x", 2)));
  assert.ok(!allows(strict, ...away, ["resume", "x", 3]));
  assert.ok(!allows(strict, ...away, read("x", 1)));
});

test("a reader that joins may get older messages, and misses no later one", () => {
  const joined = [write(1), ["join", "z"], write(2)];
  assert.ok(allows(strict, ...joined, read("z", 1), read("z", 2)));
  assert.ok(allows(strict, ...joined, read("z", 2)));
  assert.ok(!allows(strict, ...joined, ["tryRead", "z"]));
});

test("only a lenient tryRead may miss a message, and only while a write overlaps it", () => {
  const lenient = broadcastModel({ ...options, lenient: true });
  const beside = [write(2), ["tryRead", "x"]];
  assert.ok(!allows(strict, write(1), beside));
  assert.ok(allows(lenient, write(1), beside));
  assert.ok(!allows(lenient, write(1), ["tryRead", "x"]));
});

test("reads end after the last writer, and writes after the last reader", () => {
  assert.ok(allows(strict, write(1), ["closeWriter"], read("x", 1), read("x")));
  assert.ok(!allows(strict, write(1), ["closeWriter"], read("x")));
  assert.ok(!allows(strict, read("x")));
  const refused = ["write", 1, undefined, "ClosedError"];
  const gone = [["closeReader", "x"], ["closeReader", "y"]];
  assert.ok(allows(strict, gone, refused));
  assert.ok(!allows(strict, gone, write(1)));
  assert.ok(!allows(strict, gone[0], refused));
});
