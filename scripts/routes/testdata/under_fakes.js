/** A user's tests, for Jest, Vitest and `bun test`. Nothing here advances the fake clock. */
import { Buffer } from "node:buffer";
import process from "node:process";
import { parse } from "node:querystring";
import { deserialize, serialize } from "node:v8";
import { Worker } from "node:worker_threads";
import { Area, GcLock, Heap, Queue, TimeoutError } from "@quiesce/quiesce";

const runner = import.meta.jest ?? vi;
const isFake = () => "clock" in setTimeout || "mock" in setTimeout;
const wasFakeAtImport = isFake();

const RING = { capacity: 4, type: "int32" };
const BRIEFLY = { timeoutMs: 20 };

beforeEach(() => void runner.useFakeTimers());
afterEach(() => void runner.useRealTimers());

test("the fakes are on, since when the configuration says", () => {
  expect(isFake()).toBe(true);
  expect(String(wasFakeAtImport)).toBe(process.env.FAKES_ARE_EARLY);
});

test("calls time out, and leave no fake timer", async () => {
  const queue = Queue.create(RING);
  const { reader } = Area.create({ ...RING, maxReaders: 1 });
  await expect(queue.popAsync(BRIEFLY)).rejects.toThrow(TimeoutError);
  await expect(reader.readAsync(BRIEFLY)).rejects.toThrow(TimeoutError);
  expect(() => queue.pop(BRIEFLY)).toThrow(TimeoutError);
  expect(runner.getTimerCount()).toBe(0);
});

test("a timeout outlasts a jump of the fake clock, and its end", async () => {
  const queue = Queue.create(RING);
  const patient = queue.popAsync({ timeoutMs: 60_000 });
  runner.advanceTimersByTime(120_000);
  const other = Queue.create(RING).popAsync(BRIEFLY);
  runner.useRealTimers();
  await expect(other).rejects.toThrow(TimeoutError);
  queue.push(1);
  expect(await patient).toBe(1);
});

test("a worker wakes a call of either form", async () => {
  for (const pop of ["popAsync", "pop"]) {
    const queue = Queue.create(RING);
    const script = new URL("./late_push.js", import.meta.url);
    const worker = new Worker(script, { workerData: queue.handle });
    const exited = new Promise((resolve) => worker.on("exit", resolve));
    expect(await queue[pop]({ timeoutMs: 20_000 })).toBe(7);
    await exited;
  }
}, 60_000);

test("a loop of awaits goes on, and lets a timeout through", async () => {
  const lock = GcLock.create();
  let isOver = false;
  Queue.create(RING).popAsync(BRIEFLY).catch(() => isOver = true);
  while (!isOver) await lock.withThreadLockAsync(() => {});
});

test("values that the runtime made outside the test's realm are sent", () => {
  const json = Queue.create({ capacity: 2, type: "json", maxValueBytes: 64 });
  json.push(deserialize(serialize({ list: [1, { a: null }] })));
  json.push(parse("a=1"));
  expect([json.pop(), json.pop()])
    .toEqual([{ list: [1, { a: null }] }, { a: "1" }]);
  expect(() => json.push(deserialize(serialize(new Map())))).toThrow(/Map/);

  const bytes = Queue.create({ capacity: 2, type: "bytes", maxValueBytes: 2 });
  bytes.pushMany([Buffer.from("a"), new TextEncoder().encode("b")]);
  expect([...bytes.pop(), ...bytes.pop()]).toEqual([97, 98]);
});

test("sweepers start and mark, and a finalizer runs by itself", async () => {
  const heap = Heap.create({ maxBytes: 2 ** 20, marking: "parallel" });
  const pool = await heap.startSweepers({ count: 2 });
  const mutator = heap.mutator({ autoPark: true });
  const finalized = new Promise((resolve) =>
    mutator.addFinalizer(mutator.alloc(0, 8), resolve)
  );
  expect((await mutator.collectAsync()).sweepers).toBe(2);
  await finalized;
  mutator.close();
  await pool.close();
}, 60_000);

test("a sweeper that cannot load is reported with its own error", async () => {
  const createWorker = () =>
    new Worker(new URL("./absent.js", import.meta.url));
  const error = await Heap.create({ maxBytes: 2 ** 20 })
    .startSweepers({ count: 2, createWorker }).catch((error) => error);
  expect(error.cause.message).toMatch(/^(?!Error: ).*absent/);
}, 60_000);
