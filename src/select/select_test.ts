import { cpSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import * as fc from "fast-check";
import { Area } from "../area/area.ts";
import { assert } from "../harness/assert_fixture.ts";
import { withFolder } from "../harness/folder_fixture.ts";
import { QUICK } from "../harness/property_fixture.ts";
import { eventually, TEST_TIMEOUT } from "../harness/threads_fixture.ts";
import { TimeoutError } from "../memory/errors.ts";
import { Queue } from "../queue/queue.ts";
import { PAYLOADS, RINGS } from "../ring/ring_fixture.ts";
import { select, selectAsync, trySelect } from "./select.ts";
import { asStranger, feed, ints, spyOn } from "./select_fixture.ts";

const AT_ONCE = { timeoutMs: 0 };
/** At a timeout a select looks once more, which would hide a lost wake-up. At an abort it does not. */
const inTime = () => ({ signal: AbortSignal.timeout(TEST_TIMEOUT.timeoutMs) });
const upTo = (length) => Array.from({ length }, (_, i) => i);

const FORMS = {
  trySelect,
  select: (sources) => select(sources, AT_ONCE),
  selectAsync: (sources) => selectAsync(sources, AT_ONCE),
};

/** A test for each form. `call` always returns a promise. */
function inEachForm(name, body) {
  for (const [form, call] of Object.entries(FORMS)) {
    test(`${form} ${name}`, () => body(async (list) => await call(list), form));
  }
}

/** Each makes a source, with the end that fills it. */
const KINDS = {
  queue(options) {
    const queue = Queue.create(options);
    return { source: queue, end: queue, put: (value) => queue.tryPush(value) };
  },
  "queue with one thread a side": (options) =>
    KINDS.queue({ ...options, producers: "one", consumers: "one" }),
  reader(options) {
    const { writer, reader } = Area.create({ ...options, maxReaders: 1 });
    return { source: reader, end: writer, put: (v) => writer.tryWrite(v) };
  },
};

/** `count` queues that always have a value, as far as a test goes. */
function busyQueues(count) {
  return upTo(count).map(() => {
    const queue = ints({ capacity: 256 });
    queue.pushMany(upTo(256));
    return queue;
  });
}

const indicesOf = (sources, count) =>
  upTo(count).map(() => trySelect(sources).index);

test("every form takes the oldest value of one source, and ends when all are done", () => {
  const index = fc.nat(3);
  const ring = fc.tuple(fc.constantFrom(...Object.values(KINDS)), RINGS);
  const step = fc.oneof(
    { weight: 6, arbitrary: fc.record({ put: index }) },
    fc.record({ close: index }),
    {
      weight: 6,
      arbitrary: fc.record({
        form: fc.constantFrom(...Object.keys(FORMS)),
        list: fc.array(index, { maxLength: 5 }),
      }),
    },
  );
  const property = fc.asyncProperty(
    fc.array(ring, { minLength: 4, maxLength: 4 }),
    fc.array(step, { maxLength: 60, size: "max" }),
    async (kinds, steps) => {
      const rings = kinds.map(([make, options]) => ({
        ...make({ ...options, type: "int32" }),
        values: [],
        isOpen: true,
      }));
      for (const [serial, { put, close, form, list }] of steps.entries()) {
        if (rings[put]?.isOpen && rings[put].put(serial)) {
          rings[put].values.push(serial);
        }
        if (rings[close]) rings[close].end.close(), rings[close].isOpen = false;
        if (form === undefined) continue;
        const listed = list.map((i) => rings[i]);
        const call = async () => await FORMS[form](listed.map((r) => r.source));
        if (listed.some(({ values }) => values.length > 0)) {
          const { index, value } = await call();
          assert.equal(value, listed[index].values.shift());
        } else if (form !== "trySelect" && listed.some((r) => r.isOpen)) {
          await assert.rejects(call, TimeoutError);
        } else assert.equal(await call(), undefined);
      }
      for (const { source, values } of rings) {
        assert.equal(source.size ?? source.lag, values.length);
      }
    },
  );
  return fc.assert(property, QUICK);
});

test("values of every type come out of every kind of source unchanged", () => {
  const store = { ...PAYLOADS.at(-1), options: { maxBytes: 2 ** 14 } };
  for (const { options, values } of [...PAYLOADS, store]) {
    const rings = Object.values(KINDS)
      .map((make) => make({ ...options, capacity: 2 }));
    const sources = rings.map(({ source }) => source);
    const property = fc.property(fc.nat(2), values, (index, value) => {
      assert.ok(rings[index].put(value));
      assert.deepEqual(select(sources, AT_ONCE), { index, value });
    });
    fc.assert(property, QUICK);
  }
});

test("ready sources take turns, wherever the empty ones stand", () => {
  const lists = fc.array(fc.boolean(), { maxLength: 7 });
  const property = fc.property(lists, (flags) => {
    const sources = flags.map((isBusy) => isBusy ? busyQueues(1)[0] : ints());
    const busy = upTo(flags.length).filter((index) => flags[index]);
    assert.deepEqual(indicesOf(sources, 2 * busy.length), [...busy, ...busy]);
  });
  fc.assert(property, QUICK);
});

test("a ready source is served within as many calls as its list is long, whatever other lists do", () => {
  const list = fc.uniqueArray(fc.nat(4), { minLength: 1 });
  const calls = fc.array(fc.nat(2), { maxLength: 100, size: "max" });
  const property = fc.property(
    fc.tuple(list, list, list),
    calls,
    (lists, calls) => {
      const queues = [...busyQueues(4), ints()];
      // For each list, how often it has passed over each queue since that was served.
      const passed = lists.map(() => upTo(4).fill(0));
      for (const call of calls) {
        const list = lists[call];
        const served = list[trySelect(list.map((i) => queues[i]))?.index];
        for (const i of list.filter((i) => i < 4 && i !== served)) {
          assert.ok(++passed[call][i] < list.length, `queue ${i} is starved`);
        }
        for (const counts of passed) counts[served] = 0;
      }
    },
  );
  fc.assert(property, QUICK);
});

test("a source that is listed twice takes one turn, under each of its indices in turn", () => {
  const shapes = {
    aa: [0, 1, 0, 1],
    aab: [0, 2, 1, 2, 0, 2],
    aba: [0, 1, 2, 1, 0, 1],
    _aa: [1, 2, 1, 2],
  };
  for (const [shape, indices] of Object.entries(shapes)) {
    const [a, b] = busyQueues(2);
    const sources = [...shape].map((name) => ({ a, b })[name] ?? ints());
    assert.deepEqual(indicesOf(sources, indices.length), indices, shape);
  }
});

test("a reader that has been overtaken gives the oldest message that is left", async () => {
  const { writer, reader } = feed({ overflow: "overwrite" });
  const selected = selectAsync([ints(), reader], inTime());
  for (const value of upTo(10)) writer.write(value);
  assert.deepEqual(await selected, { index: 1, value: 6 });
  assert.equal(reader.missed, 6);
  writer.close();
  assert.deepEqual(
    upTo(4).map(() => select([reader], AT_ONCE)?.value),
    [7, 8, 9, undefined],
  );
});

inEachForm("skips a reader that is closed, with its messages", async (call) => {
  const { writer, reader } = feed();
  writer.write(1);
  reader.close();
  assert.equal((await call([reader, ...busyQueues(1)])).index, 1);
  assert.equal(await call([reader]), undefined);
});

inEachForm("throws for a failed source, after its values", async (call) => {
  for (const make of Object.values(KINDS)) {
    const { source, end, put } = make({ capacity: 1, type: "int32" });
    const other = ints();
    put(1);
    end.fail(new RangeError("planted"));
    assert.deepEqual(await call([source, other]), { index: 0, value: 1 });
    await assert.rejects(call([source, other]), /RangeError: planted/);
    other.push(2);
    assert.deepEqual(await call([source, other]), { index: 1, value: 2 });
  }
});

inEachForm("throws for a source that its thread cannot use", async (call) => {
  const [queue, { reader }] = [ints(), feed()];
  queue[Symbol.dispose]();
  reader.suspend();
  await assert.rejects(call([ints(), queue]), /disposed/);
  await assert.rejects(call([ints(), reader]), /suspended; call resume/);
});

inEachForm("refuses what is no list of sources", async (call, form) => {
  const [queue] = busyQueues(1);
  const rule = "sources[1] must be a Queue or an AreaReader, received";
  const refusals = [
    [queue, "sources must be an array, received an instance of Queue"],
    [undefined, "sources must be an array, received undefined"],
    [[queue, null], `${rule} null`],
    [[queue, queue.handle], `${rule} an instance of Object`],
    [[queue, feed().writer], `${rule} an instance of AreaWriter`],
  ];
  for (const [sources, reason] of refusals) {
    const message = `Cannot call ${form}: ${reason}`;
    await assert.rejects(call(sources), { name: "TypeError", message });
  }
  assert.equal(queue.size, queue.capacity);
});

test("bad options, and a signal that is aborted already, take nothing", async () => {
  const sources = busyQueues(1);
  assert.throws(() => select(sources, { timeoutMs: -1 }), /select: timeoutMs/);
  await assert.rejects(selectAsync(sources, 5), /selectAsync: options must/);
  await assert.rejects(selectAsync(sources, { signal: {} }), /an AbortSignal/);
  const signal = AbortSignal.abort();
  await assert.rejects(selectAsync(sources, { signal }), {
    name: "AbortError",
  });
  assert.equal(trySelect(sources).value, 0);
});

test("a paused queue is passed over, and a select refuses to wait for its own pause", () => {
  const [paused, other] = busyQueues(2);
  paused.acquireAsGc(() => {
    assert.deepEqual(indicesOf([paused, other], 2), [1, 1]);
    assert.throws(() => select([ints(), paused], TEST_TIMEOUT), /for itself/);
  });
});

test("a timeout names the sources that are still open", () => {
  const sources = [ints(), feed().reader, ...upTo(5).map(() => ints())];
  sources[0].close();
  assert.throws(
    () => select(sources, { timeoutMs: 1 }),
    /a select: \[1\] a message in the Area; \[2\] a value .* \[4\] [^;]*; or 2 more$/,
  );
});

test("what ends a source ends or fails an async select that is asleep on it", async () => {
  for (const place of [(make) => make(), asStranger]) {
    const outcomeAfter = async (change) => {
      const queue = ints();
      const { writer, reader } = place(feed);
      using waits = spyOn("waitAsync");
      const selected = selectAsync([queue, reader], inTime());
      await eventually(() => waits.calls.length > 0);
      change({ queue, writer, reader });
      return await selected.then(String, String);
    };
    const changes = [
      [({ queue, writer }) => [queue.close(), writer.close()], /^undefined$/],
      [({ queue, reader }) => [queue.close(), reader.close()], /^undefined$/],
      [({ writer }) => writer.fail("planted"), /planted/],
      [({ queue }) => queue[Symbol.dispose](), /disposed/],
      [({ reader }) => reader.suspend(), /suspended/],
    ];
    for (const [change, outcome] of changes) {
      assert.match(await outcomeAfter(change), outcome);
    }
  }
});

test("a select that times out or is aborted takes nothing, and leaves nobody to wake", async () => {
  const sources = [ints(), ints()];
  const abort = new AbortController();
  assert.throws(() => select(sources, { timeoutMs: 1 }), TimeoutError);
  const aborted = selectAsync(sources.toReversed(), abort);
  await assert.rejects(selectAsync(sources, { timeoutMs: 2 }), TimeoutError);
  abort.abort(new Error("planted"));
  sources[0].push(1);
  await assert.rejects(aborted, /planted/);
  using wakeUps = spyOn("notify");
  for (const queue of sources) queue.push(2), queue.close();
  assert.deepEqual(wakeUps.calls, []);
  assert.deepEqual(sources.map((queue) => [...queue]), [[1, 2], [2]]);
});

test("async selects of one list are served in order, also when some give up", async () => {
  const [idle, queue] = [ints(), ints({ capacity: 1 })];
  const call = (options) =>
    selectAsync([idle, Queue.attach(queue.handle)], options);
  const early = upTo(10).map(() => call(TEST_TIMEOUT));
  const timed = call({ timeoutMs: 1 });
  const late = upTo(10).map(() => call(TEST_TIMEOUT));
  await assert.rejects(timed, TimeoutError);
  queue.push(0);
  late.push(call(TEST_TIMEOUT));
  await queue.pushManyAsync(upTo(21).slice(1), TEST_TIMEOUT);
  const results = await Promise.all([...early, ...late]);
  assert.deepEqual(results.map(({ value }) => value), upTo(21));
});

test("more selects than a queue can count are all woken", async () => {
  const stop = ints();
  const own = upTo(300).map(() => ints({ maxThreads: 1 }));
  using waits = spyOn("waitAsync");
  const selects = own.map((queue) => selectAsync([queue, stop], inTime()));
  await eventually(() => waits.calls.length >= own.length);
  for (const queue of own.slice(1)) queue.push(0);
  await Promise.all(selects.slice(1));
  stop.push(7);
  assert.deepEqual(await selects[0], { index: 1, value: 7 });
});

test("a loop of async selects that never wait lets timers run", async () => {
  const [queue, closed] = [ints(), ints()];
  closed.close();
  const steps = [
    () => (queue.push(1), selectAsync([closed, queue])),
    () => selectAsync([closed]),
    () => selectAsync([queue], AT_ONCE).catch(String),
    () => selectAsync([null]).catch(String),
  ];
  const endsAt = performance.now() + TEST_TIMEOUT.timeoutMs;
  for (const step of steps) {
    let hasRun = false;
    setTimeout(() => hasRun = true, 1);
    while (!hasRun && performance.now() < endsAt) await step();
    assert.ok(hasRun, `${step} starved the timer`);
  }
});

test("idle async selects neither poll nor wake each other", async () => {
  const [near, far] = [ints(), asStranger(ints)];
  using waits = spyOn("waitAsync");
  const idle = [[near, far], [far, near]]
    .map((sources) => selectAsync(sources, inTime()));
  await assert.rejects(selectAsync([far], { timeoutMs: 2 }), TimeoutError);
  // Its timeout has woken the others, which now have time to go on with that.
  await new Promise((resolve) => setTimeout(resolve, 50));
  assert.ok(waits.calls.length < 30, `${waits.calls.length} waits`);
  far.pushMany([1, 2]);
  assert.deepEqual((await Promise.all(idle)).map(({ index }) => index), [1, 0]);
});

/** The timeouts with which a select sleeps, if `wake` runs as it begins each sleep. */
function sleepsOf(sources, wake) {
  using waits = spyOn("wait", wake);
  assert.equal(select(sources, TEST_TIMEOUT).value, 7);
  return waits.calls.map(([, , , timeoutMs]) => timeoutMs);
}

const LONGEST_POLL_MS = 100;
const isPoll = (timeoutMs) => timeoutMs <= LONGEST_POLL_MS;

test("a select polls a source with another table ever less often, and only while that is open", () => {
  const { wait } = Atomics;
  const [near, far] = [ints(), asStranger(ints)];
  const never = new Int32Array(new SharedArrayBuffer(4));
  const sleeps = sleepsOf([near, far], (count) => {
    if (count === 10) wait(never, 0, 0, 4.1 * LONGEST_POLL_MS);
    if (count === 11) far.close();
    if (count === 12) near.push(7);
  });
  assert.deepEqual(sleeps, sleeps.toSorted((a, b) => a - b));
  assert.equal(sleeps[10], LONGEST_POLL_MS);
  assert.deepEqual(sleeps.slice(11).map(isPoll), [false]);
  const later = sleepsOf([far, near], () => near.push(7));
  assert.deepEqual(later.map(isPoll), [false]);
});

test("a handle without its selectBuffer is as good in a thread that has the table", () => {
  const queue = ints();
  const same = Queue.attach({ ...queue.handle, selectBuffer: undefined });
  const sleeps = sleepsOf([ints(), queue], () => same.push(7));
  assert.deepEqual(sleeps.map(isPoll), [false]);
});

test("in any other thread it warns of a select that is asleep, and makes later ones poll", () => {
  const [early, late] = [ints(), ints()];
  const attachBare = ({ handle }, selectBuffer) =>
    asStranger(() => Queue.attach({ ...handle, selectBuffer }));
  const { warn } = console;
  const warnings = [];
  console.warn = (message) => warnings.push(message);
  try {
    attachBare(early, new SharedArrayBuffer(8));
    const sleeps = sleepsOf([early], () => attachBare(early).push(7));
    assert.deepEqual([sleeps.map(isPoll), warnings], [[true], []]);
    const other = asStranger(ints).handle.selectBuffer;
    sleepsOf([late], () => (attachBare(late, other), late.push(7)));
    assert.match(warnings.join(), /without its selectBuffer.*whole handle/);
  } finally {
    console.warn = warn;
  }
});

test("sources in a program's own buffer wake a select, which lets go of one that is done", async () => {
  const buffer = new SharedArrayBuffer(2 ** 16);
  const queue = ints({ buffer });
  const byteOffset = Queue.byteLength({ capacity: 4, type: "int32" });
  const { writer, reader } = feed({ buffer, byteOffset, maxThreads: 1 });
  const sleeps = sleepsOf([queue, reader], () => writer.write(7));
  assert.deepEqual(sleeps.map(isPoll), [false]);

  using waits = spyOn("waitAsync");
  const selected = selectAsync([queue, reader], inTime());
  await eventually(() => waits.calls.length === 1);
  writer.close();
  reader.close();
  await eventually(() => waits.calls.length === 2);
  const reused = new Uint8Array(buffer, byteOffset).fill(0);
  queue.push(1);
  assert.deepEqual(await selected, { index: 0, value: 1 });
  assert.ok(reused.every((byte) => byte === 0), "the select wrote there");
});

test("two copies of the library select over each other's sources, with one table and one order", () =>
  withFolder(async (folder) => {
    const parts = "memory runtime payload wait threads ring queue select";
    for (const part of parts.split(" ")) {
      const from = fileURLToPath(import.meta.resolve(`../${part}`));
      cpSync(from, join(folder, part), { recursive: true });
    }
    const load = (path) => import(pathToFileURL(join(folder, path)).href);
    const copy = await load("select/select.ts");
    const theirs = (await load("queue/queue.ts")).Queue
      .create({ capacity: 4, type: "int32" });
    assert.ok(!(theirs instanceof Queue));
    const sources = [ints(), theirs];
    const sleeps = sleepsOf(sources, () => theirs.push(7));
    assert.deepEqual(sleeps.map(isPoll), [false]);

    const first = selectAsync(sources, inTime());
    sources[0].pushMany([1, 2]);
    const second = copy.selectAsync(sources, inTime());
    assert.deepEqual([(await first).value, (await second).value], [1, 2]);
  }));
