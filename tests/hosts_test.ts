/** The library under fake clocks, across realms, twice in one thread, and without web APIs. */
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { createContext, runInContext } from "node:vm";
import { Worker } from "node:worker_threads";
import * as Own from "../mod.ts";
import { assert } from "../src/harness/assert_fixture.ts";
import { withFolder } from "../src/harness/folder_fixture.ts";
import { runScript } from "../src/harness/script_fixture.ts";
import { TEST_TIMEOUT } from "../src/harness/threads_fixture.ts";
import { HOSTS } from "./testdata/hosts.ts";

const { Area, GcGuard, GcLock, Heap, Queue, TimeoutError } = Own;

const IN_TIME = { timeout: TEST_TIMEOUT.timeoutMs };
const AT_ONCE = { timeoutMs: 0 };
const RING = { capacity: 2, type: "int32" };
const SMALL_HEAP = { maxBytes: 2 ** 16 };

for (const host of Object.keys(HOSTS)) {
  test(`${host}: calls time out, yield, park and wake`, IN_TIME, async () => {
    const { writer, reader } = Area.create({ ...RING, maxReaders: 2 });
    const [guard, lock] = [GcGuard.create(), GcLock.create()];
    const heap = Heap.create(SMALL_HEAP);
    using _consumer = guard.holdAsConsumer();
    using _thread = lock.holdThreadLock();
    const workerData = {
      host,
      reader: reader.share(),
      guard: guard.handle,
      lock: lock.handle,
      heap: heap.handle,
    };
    reader.close();
    const script = new URL("./testdata/host_worker.ts", import.meta.url);
    const worker = new Worker(script, { workerData });
    const signal = AbortSignal.timeout(TEST_TIMEOUT.timeoutMs / 2);
    try {
      await once(worker, "message", { signal });
      const done = once(worker, "message", { signal });
      using mutator = heap.mutator();
      assert.equal((await mutator.collectAsync({ signal })).liveObjects, 1);
      await writer.writeManyAsync([1, 2, 3, 4, 5], { signal });
      writer.close();
      assert.deepEqual(await done, ["done"]);
    } finally {
      worker.terminate();
    }
  });
}

test(
  "a wait lets timers run even if the clock stands still",
  IN_TIME,
  async () => {
    const script = new URL("./testdata/stopped_clock.ts", import.meta.url);
    assert.deepEqual(await runScript(script), ["sent"]);
  },
);

const realm = createContext();
const foreign = (source) => runInContext(`(${source})`, realm);
const bare = (value) => Object.setPrototypeOf(value, null);

/** Ways to remake an object of this realm, with its own properties. */
const OBJECTS = {
  "of another realm": foreign("(object) => ({ ...object })"),
  "without a prototype": (object) => bare({ ...object }),
};

/** Ways to make a typed array. */
const ARRAYS = {
  "of another realm": (name, values) => foreign(name).from(values),
  "of a subclass in another realm": (name, values) =>
    foreign(`class extends ${name} {}`).from(values),
  "without a prototype": (name, values) => bare(globalThis[name].from(values)),
};

/** A queue and an Area, as each form of a call that sends one value or many, and that receives. */
function channels(options) {
  const queue = Queue.create({ capacity: 32, ...options });
  const area = Area.create({ capacity: 32, maxReaders: 1, ...options });
  const forms = (end, name) =>
    [`try${name[0].toUpperCase()}${name.slice(1)}`, name, `${name}Async`]
      .map((method) => async (argument) => await end[method](argument));
  return [
    [queue, "push", queue, "pop"],
    [area.writer, "write", area.reader, "read"],
  ].flatMap(([sink, put, source, take]) =>
    [0, 1, 2].map((form) => ({
      send: forms(sink, put)[form],
      sendMany: forms(sink, `${put}Many`)[form],
      receive: forms(source, take)[form],
      receiveMany: forms(source, `${take}Many`)[form],
    }))
  );
}

for (const [kind, make] of Object.entries(ARRAYS)) {
  test(`typed arrays ${kind} are batches and targets`, async () => {
    const types = {
      int32: ["Int32Array", Number],
      uint32: ["Uint32Array", Number],
      float64: ["Float64Array", Number],
      bigint64: ["BigInt64Array", BigInt],
    };
    for (const [type, [name, convert]] of Object.entries(types)) {
      const values = Array.from({ length: 30 }, (_, i) => convert(i + 1));
      for (const { sendMany, receiveMany } of channels({ type })) {
        await sendMany(make(name, values));
        const into = make(name, values.toReversed());
        assert.equal(await receiveMany(into), values.length);
        assert.deepEqual(values.map((_, i) => into[i]), values);
        await assert.rejects(receiveMany(make("Int8Array", [0])), TypeError);
      }
    }
  });
}

/** A proxy that works as a typed array, as those of reactive frameworks do. */
const proxyOf = (array) =>
  new Proxy(array, {
    get: (array, key) => array[key]?.bind?.(array) ?? array[key],
  });

test("bytes may be of another realm, a Buffer or a proxy", async () => {
  const values = [1, 2, 3];
  const accepted = [
    ...Object.values(ARRAYS).map((make) => make("Uint8Array", values)),
    foreign("new Uint8Array([0, 1, 2, 3, 4]).subarray(1, 4)"),
    Buffer.from(foreign("Uint8Array.of(1, 2, 3).buffer")),
    proxyOf(foreign("Uint8Array.of(1, 2, 3)")),
  ];
  const refused = [
    foreign("new Int8Array(3)"),
    foreign("new Uint8ClampedArray(3)"),
    foreign("new DataView(new ArrayBuffer(3))"),
    foreign("new (class Uint8Array { length = 3 })()"),
    proxyOf(foreign("new Int8Array(3)")),
  ];
  const uses = channels({ type: "bytes", maxValueBytes: 3 })
    .flatMap(({ send, sendMany, receive }) => [
      (bytes) => send(bytes).then(() => receive()),
      (bytes) => sendMany(foreign("Array").of(bytes)).then(() => receive()),
    ]);
  using mutator = Heap.create(SMALL_HEAP).mutator();
  const layout = mutator.layout({ bytes: "bytes" });
  uses.push(
    (bytes) => mutator.getBytes(mutator.allocBytes(bytes)),
    (bytes) => layout.get(layout.create({ bytes }), "bytes"),
    (bytes) => {
      const ref = mutator.alloc(0, 3);
      mutator.setBytes(ref, 0, bytes);
      return mutator.getBytes(ref);
    },
  );
  for (const use of uses) {
    for (const bytes of accepted) {
      assert.deepEqual(await use(bytes), Uint8Array.from(values));
    }
    for (const other of refused) {
      await assert.rejects(async () => await use(other), /a Uint8Array/);
    }
  }
});

test("JSON may be of another realm or lack a prototype, but is no instance", async () => {
  const value = { list: [1, { none: null }], constructor: "text" };
  const text = JSON.stringify(value);
  const accepted = [
    foreign(text),
    JSON.parse(text, (_, part) => Object(part) === part ? bare(part) : part),
    { ...value, list: foreign("[1, { __proto__: null, none: null }]") },
  ];
  const refused = [
    "new Map()",
    "new Date()",
    "new Error()",
    "new Number(1)",
    "new Uint8Array(1)",
    "new (class Point {})()",
    "new (class Object {})()",
    "new (class extends Array {})()",
    "Object.create({ inherited: 1 })",
    "{ nested: [new Set()] }",
    "{ __proto__: null, toJSON() {} }",
  ];
  const json = { type: "json", maxValueBytes: 64 };
  for (const { send, sendMany, receive } of channels(json)) {
    for (const each of accepted) {
      await send(each);
      await sendMany([each]);
      assert.deepEqual([await receive(), await receive()], [value, value]);
    }
    for (const source of refused) {
      await assert.rejects(send(foreign(source)), /JSON would not/, source);
    }
  }
});

for (const [kind, remake] of Object.entries(OBJECTS)) {
  test(`options, handles, signals and layouts may be ${kind}`, async () => {
    const place = (Class, options) =>
      remake({
        ...options,
        buffer: foreign(
          `new SharedArrayBuffer(${Class.byteLength(remake(options))})`,
        ),
      });
    const open = (Class, options = {}) =>
      Class.attach(remake(Class.create(place(Class, options)).handle));
    const soon = remake({ timeoutMs: 1 });

    const queue = open(Queue, RING);
    assert.throws(() => queue.pop(soon), TimeoutError);
    await assert.rejects(queue.popAsync(soon), TimeoutError);

    const area = Area.create(place(Area, { ...RING, maxReaders: 2 }));
    const reader = Own.AreaReader.attach(
      remake(area.reader.share()),
      remake({}),
    );
    area.writer.write(1, soon);
    assert.equal(await reader.readAsync(soon), 1);

    assert.equal(open(GcGuard).acquireAsGc(() => 1, soon), 1);
    assert.equal(await open(GcLock).withThreadLockAsync(() => 1, soon), 1);

    using mutator = open(Heap, SMALL_HEAP).mutator(remake({ autoPark: true }));
    const people = mutator.layout(remake({ name: "string", age: "int32" }));
    const ada = { name: "Ada", age: 36 };
    const ref = mutator.pushRoot(people.create(remake(ada)));
    assert.equal(mutator.collect(remake({ marking: "serial" })).liveObjects, 2);
    assert.deepEqual(people.read(ref), ada);
    const refs = mutator.createQueue(remake({ capacity: 1 }));
    refs.push(ref, soon);
    assert.equal(mutator.attachQueue(remake(refs.handle)).pop(soon), ref);

    // A realm of node:vm has no AbortSignal; that of jsdom is a class of its own, like this.
    const controller = new AbortController();
    const signal = remake({
      throwIfAborted: () => controller.signal.throwIfAborted(),
      addEventListener: (...all) => controller.signal.addEventListener(...all),
      removeEventListener: (...all) =>
        controller.signal.removeEventListener(...all),
    });
    const pending = queue.popAsync(remake({ signal, ...TEST_TIMEOUT }));
    const reason = remake({});
    controller.abort(reason);
    await assert.rejects(pending, (error) => error === reason);
  });
}

test("memory of another realm is refused unless it is shared", () => {
  const buffer = foreign("new ArrayBuffer(1e5)");
  assert.throws(() => Queue.create({ ...RING, buffer }), /must be shared/);
});

test("a promise of another realm is a promise", async () => {
  const promise = foreign("Promise.resolve(1)");
  assert.throws(
    () => GcGuard.create().acquireAsGc(() => promise),
    /must be synchronous/,
  );
  using mutator = Heap.create(SMALL_HEAP).mutator();
  assert.equal(await mutator.idle(promise), 1);
});

test("a failure keeps the name and message of any realm's error", () => {
  const wanted = { name: "RangeError", message: "too far" };
  const reasons = [foreign('new RangeError("too far")'), bare({ ...wanted })];
  for (const reason of reasons) {
    const queue = Queue.create(RING);
    const { writer, reader } = Area.create({ ...RING, maxReaders: 1 });
    queue.fail(reason);
    writer.fail(reason);
    assert.throws(() => queue.pop(), wanted);
    assert.throws(() => reader.read(), wanted);
  }
});

/** The library again, from files of its own. */
async function importCopy() {
  let copy;
  await withFolder(async (folder) => {
    const filter = (path) =>
      !/(_test\.ts|testdata|explore|harness)$/.test(path);
    for (const name of ["mod.ts", "src"]) {
      const source = fileURLToPath(new URL(`../${name}`, import.meta.url));
      cpSync(source, join(folder, name), { recursive: true, filter });
    }
    copy = await import(pathToFileURL(join(folder, "mod.ts")).href);
  });
  assert.notEqual(copy.Queue, Queue);
  return copy;
}

const Copy = await importCopy();

test("two copies know each other's errors, and tell subclasses apart", () => {
  const names = ["TimeoutError", "ClosedError", "OutOfMemoryError"];
  for (const name of names) {
    class Special extends Own[name] {}
    const error = new Copy[name]();
    assert.deepEqual(names.filter((is) => error instanceof Own[is]), [name]);
    assert.ok(new Special() instanceof Special);
    assert.ok(new Special() instanceof Copy[name]);
    assert.ok(!(error instanceof Special));
    assert.ok(!(new Own[name]() instanceof Special));
    for (const other of [null, 1, Object.assign(new Error(), { name })]) {
      assert.ok(!(other instanceof Own[name]));
    }
  }
});

test("two copies are one holder of a GcLock and of a GcGuard", () => {
  const lock = GcLock.create();
  const sameLock = Copy.GcLock.attach(lock.handle);
  lock.withThreadLock(() => {
    assert.equal(sameLock.depth, 1);
    assert.ok(sameLock.collect(() => {}, AT_ONCE));
  });
  assert.equal(sameLock.depth, 0);

  const guard = GcGuard.create();
  const sameGuard = Copy.GcGuard.attach(guard.handle);
  guard.acquireAsGc(() =>
    assert.throws(() => sameGuard.acquireAsGc(() => {}, AT_ONCE), /for itself/)
  );
});

test("two copies have one mutator, which either may have opened", () => {
  const heap = Heap.create(SMALL_HEAP);
  const same = Copy.Heap.attach(heap.handle);
  for (const [first, second] of [[heap, same], [same, heap]]) {
    using mutator = first.mutator();
    assert.equal(second.mutator(), mutator);
  }
});

test("two copies share a pause, and the order of async calls", async () => {
  const queue = Queue.create(RING);
  const same = Copy.Queue.attach(queue.handle);
  queue.acquireAsGc(() => {
    assert.throws(() => same.pop(TEST_TIMEOUT), /this thread is pausing/);
    assert.equal(same.acquireAsGc(() => 1, AT_ONCE), 1);
  });
  const pops = [queue, same, queue].map((end) => end.popAsync(TEST_TIMEOUT));
  const overtaking = [1, 2].map((value) => same.tryPush(value));
  pops.push(same.popAsync(TEST_TIMEOUT));
  await same.pushManyAsync([3, 4], TEST_TIMEOUT);
  assert.deepEqual(overtaking, [true, true]);
  assert.deepEqual(await Promise.all(pops), [1, 2, 3, 4]);
});

test("one copy's watch covers the other's primitives", IN_TIME, async () => {
  const queue = Copy.Queue.create(RING);
  const script = new URL("./testdata/pausing_worker.ts", import.meta.url);
  const worker = new Worker(script, { workerData: queue.handle });
  using watched = Own.watch(worker);
  await once(worker, "message");
  const wasPaused = !queue.tryPush(1);
  await watched.terminate();
  assert.deepEqual([wasPaused, queue.tryPush(2), queue.tryPop()], [
    true,
    true,
    2,
  ]);
});
