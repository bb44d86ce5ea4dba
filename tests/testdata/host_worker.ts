/** Imports the library in one of the `HOSTS`, and uses all of it that needs real time. */
import { parentPort, workerData } from "node:worker_threads";
import { assert } from "../../src/harness/assert_fixture.ts";
import { HOSTS } from "./hosts.ts";

const RING = { capacity: 2, type: "int32" } as const;
const BRIEFLY = { timeoutMs: 15 };

// A test runner has a real timer too, and an AudioWorklet never ends by itself.
const stayAlive = setInterval(() => {}, 1000);
const stopInterval = clearInterval;
const realNow = performance.now.bind(performance);
const inRealTask = setTimeout;

const host = HOSTS[workerData.host];
host.before?.();
const { Area, AreaReader, GcGuard, GcLock, Heap, Queue, TimeoutError } =
  await import("../../mod.ts");
host.after?.();

async function timesOut(call: () => unknown): Promise<void> {
  const start = realNow();
  await assert.rejects(async () => await call(), TimeoutError, `${call}`);
  assert.ok(realNow() - start > BRIEFLY.timeoutMs - 2, `${call} was early`);
}

async function timeOutEverywhere(): Promise<void> {
  const queue = Queue.create(RING);
  const { writer, reader } = Area.create({ ...RING, maxReaders: 1 });
  const guard = GcGuard.attach(workerData.guard);
  const lock = GcLock.attach(workerData.lock);
  const calls = [
    () => queue.pop(BRIEFLY),
    () => queue.popAsync(BRIEFLY),
    () => queue.pushManyAsync([1, 2, 3], BRIEFLY),
    () => reader.read(BRIEFLY),
    () => reader.readAsync(BRIEFLY),
    () => writer.writeMany([1, 2, 3], BRIEFLY),
    () => guard.acquireAsGc(() => {}, BRIEFLY),
    () => guard.acquireAsGcAsync(() => {}, BRIEFLY),
    () => lock.collect(() => {}, BRIEFLY),
    () => lock.collectAsync(() => {}, BRIEFLY),
  ];
  for (const call of calls) await timesOut(call);
}

async function loopUntilATaskRuns(): Promise<void> {
  const queue = Queue.create(RING);
  let hasRun = false;
  inRealTask(() => hasRun = true, 10);
  while (!hasRun) {
    await queue.pushAsync(1);
    await queue.popAsync();
  }
}

async function leaveAnIteratorEarly(): Promise<void> {
  const iterator = Queue.create(RING)[Symbol.asyncIterator]();
  const next = iterator.next();
  await iterator.return!();
  assert.equal((await next).done, true);
}

/** The parent collects, which needs this mutator parked, and only then sends values. */
async function parkAndBeWoken(): Promise<void> {
  using mutator = Heap.attach(workerData.heap).mutator({ autoPark: true });
  mutator.pushRoot(mutator.allocBytes(Uint8Array.of(1)));
  parentPort!.postMessage("waiting");
  const values = await Array.fromAsync(AreaReader.attach(workerData.reader));
  assert.deepEqual(values, [1, 2, 3, 4, 5]);
}

/** Often enough for a shape to be compiled, where that is allowed. */
function carryValues(): void {
  const queue = Queue.create({ capacity: 1 });
  const value = {
    ["__proto__"]: ["é", "\ud800", "漢".repeat(5000), new Array(1100).fill(1)],
    latin1: ["é".repeat(99), "a".repeat(5000)],
    others: new Map([[Uint8Array.of(1), new RangeError("x")]]),
  };
  for (let i = 0; i < 300; i++) {
    queue.push({ ...value, at: new Date(i) });
    const { at, ...rest } = queue.pop() as { at: Date };
    assert.equal(at.getTime(), i);
    if (i % 299 === 0) assert.deepEqual(rest, value);
  }
  const tight = Queue.create({ capacity: 1, maxBytes: 6000 });
  tight.push("é".repeat(5000));
  assert.equal(tight.pop(), "é".repeat(5000));
  assert.throws(() => queue.push(new Intl.Collator()), /cannot be copied/);
}

function refuseText(): void {
  const text = { capacity: 1, maxValueBytes: 8 };
  using mutator = Heap.create({ maxBytes: 2 ** 16 }).mutator();
  const calls = [
    () => Queue.create({ ...text, type: "string" }),
    () => Queue.create({ capacity: 1 }),
    () => Area.create({ ...text, type: "json", maxReaders: 1 }),
    () => mutator.allocString("a"),
    () => mutator.getString(mutator.alloc(0, 1)),
  ];
  for (const call of calls) assert.throws(call, /needs TextEncoder/);

  const bytes = Queue.create({ ...text, type: "bytes" });
  bytes.push(Uint8Array.of(1));
  bytes.fail(new RangeError("№ 1"));
  assert.deepEqual([...bytes.pop()!], [1]);
  assert.throws(() => bytes.pop(), { name: "RangeError", message: "№ 1" });
}

await timeOutEverywhere();
await loopUntilATaskRuns();
await leaveAnIteratorEarly();
await parkAndBeWoken();
if (workerData.host === "no web APIs") refuseText();
else carryValues();
parentPort!.postMessage("done");
stopInterval(stayAlive);
