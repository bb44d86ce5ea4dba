/** Nothing hangs without a word. */
import { test } from "node:test";
import { Area, AreaReader, GcGuard, GcLock, Heap, Queue } from "../mod.ts";
import { assert } from "../src/harness/assert_fixture.ts";
import { warningsDuring } from "./warnings_fixture.ts";

const RING = { capacity: 1, type: "int32" };
const AREA = { ...RING, maxReaders: 2 };
const HEAP = { maxBytes: 2 ** 20 };
const nothing = () => {};

function full() {
  const queue = Queue.create(RING);
  queue.push(1);
  return queue;
}

/** The option that is given, the one that is meant, and the call. */
const SLIPS = [
  ["capacty", "capacity", (slip) => Queue.create({ ...RING, ...slip })],
  ["maxReader", "maxReaders", (slip) => Area.create({ ...AREA, ...slip })],
  [
    "ondrop",
    "onDrop",
    (slip) => AreaReader.attach(Area.create(AREA).reader.share(), slip),
  ],
  ["threads", "maxThreads", (slip) => GcGuard.create(slip)],
  ["offset", "byteOffset", (slip) => GcLock.create(slip)],
  ["check", "checked", (slip) => Heap.create({ ...HEAP, ...slip })],
  ["autopark", "autoPark", (slip) => Heap.create(HEAP).mutator(slip)],
  [
    "cont",
    "count",
    async (slip) =>
      (await Heap.create(HEAP).startSweepers({ count: 1, ...slip })).close(),
  ],
  [
    "size_",
    undefined,
    (slip) => Heap.create(HEAP).mutator().createQueue({ capacity: 1, ...slip }),
  ],
  ["mark", "marking", (slip) => Heap.create(HEAP).mutator().collect(slip)],
  [
    "timeout",
    "timeoutMs",
    (slip) => Heap.create(HEAP).mutator().alloc(0, 0, slip),
  ],
  ["timeout", "timeoutMs", (slip) => full().pop(slip)],
  ["timeout", "timeoutMs", (slip) => full().popAsync(slip)],
  [
    "timeout",
    "timeoutMs",
    (slip) => GcGuard.create().acquireAsGc(nothing, slip),
  ],
  ["timeoutMS", "timeoutMs", (slip) => GcLock.create().lockThread(slip)],
  // Beside an option that is set, a slip is looked for only once the call has to wait.
  [
    "signl",
    "signal",
    (slip) => full().pushAsync(2, { timeoutMs: 1, ...slip }).catch(nothing),
  ],
  [
    "timeout",
    "timeoutMs",
    (slip) => assert.throws(() => full().push(2, { timeoutMs: 1, ...slip })),
  ],
];

test("an unknown option gets one warning, which suggests the right name", async () => {
  for (const [given, meant, call] of SLIPS) {
    const warnings = await warningsDuring(async () => {
      await call({ [given]: 1 });
      await call({ [given]: 1 });
    });
    const advice = meant
      ? `Did you mean "${meant}"?`
      : "The options are: capacity.";
    assert.equal(warnings.length, 1, `${call}: ${warnings}`);
    assert.ok(
      warnings[0].includes(`"${given}"`) && warnings[0].endsWith(advice),
      warnings[0],
    );
  }
});

test("a signal on a blocking call points to the async form", async () => {
  const { signal } = new AbortController();
  const warnings = await warningsDuring(() => full().popMany([0], { signal }));
  assert.match(`${warnings}`, /Only the async form takes a signal/);
});

test("known options, and an AbortController as options, get no warning", async () => {
  const warnings = await warningsDuring(async () => {
    const options = {
      ...AREA,
      maxThreads: 2,
      throwOnFailure: true,
      onDrop: nothing,
    };
    AreaReader.attach(Area.create(options).reader.share(), options);
    const controller = new AbortController();
    const waiting = Queue.create({ ...RING, stallWarningMs: 0 }).popAsync(
      controller,
    );
    setTimeout(() => controller.abort());
    await assert.rejects(waiting);
    await Heap.create(HEAP).mutator().collectAsync({
      marking: "serial",
      timeoutMs: 1e4,
    });
  });
  assert.deepEqual(warnings, []);
});

test("a call that need not wait does not list the keys of options that set something", async () => {
  const options = new Proxy({ timeoutMs: 1000 }, {
    ownKeys: () => assert.fail("the keys were listed"),
  });
  assert.equal(full().pop(options), 1);
  assert.equal(await full().popAsync(options), 1);
});
