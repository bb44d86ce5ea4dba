import { test } from "node:test";
import { ClosedError, TimeoutError } from "../../memory/errors.ts";
import { Heap } from "../heap.ts";
import { SKIP_CHANNEL_ROOTS } from "../options.ts";
import { assert } from "../../harness/assert_fixture.ts";
import { TEST_TIMEOUT } from "../../harness/threads_fixture.ts";
import { box, MIB, nextTask, withHeap } from "../heap_fixture.ts";

const STRICT = { checked: true, collectOnAlloc: true };

/** One interface for a queue and an Area, each with room for two. */
const CHANNELS = {
  queue(mutator) {
    const queue = mutator.createQueue({ capacity: 2 });
    return {
      trySend: (ref) => queue.tryPush(ref),
      send: (...args) => queue.push(...args),
      sendAsync: (...args) => queue.pushAsync(...args),
      tryReceive: () => queue.tryPop(),
      receive: (options) => queue.pop(options),
      receiveAsync: (options) => queue.popAsync(options),
      finish: () => queue.close(),
      source: queue,
    };
  },
  area(mutator) {
    const { writer, reader } = mutator.createArea({
      capacity: 2,
      maxReaders: 1,
    });
    return {
      trySend: (ref) => writer.tryWrite(ref),
      send: (...args) => writer.write(...args),
      sendAsync: (...args) => writer.writeAsync(...args),
      tryReceive: () => reader.tryRead(),
      receive: (options) => reader.read(options),
      receiveAsync: (options) => reader.readAsync(options),
      finish: () => writer.close(),
      source: reader,
    };
  },
};

for (const [name, open] of Object.entries(CHANNELS)) {
  const each = (title, body, options = STRICT) =>
    test(`${name}: ${title}`, () =>
      withHeap(
        options,
        (mutator, heap) =>
          body(
            open(mutator),
            mutator,
            (ref) => mutator.getInt32(ref, 0),
            heap,
          ),
      ));

  each("it keeps alive exactly what it holds", (channel, mutator, valueOf) => {
    assert.equal(channel.tryReceive(), undefined);
    channel.send(box(mutator, 1));
    assert.ok(channel.trySend(box(mutator, 2)));
    assert.equal(channel.trySend(box(mutator, 3)), false);
    assert.equal(mutator.collect().liveObjects, 2);
    assert.equal(valueOf(channel.receive()), 1);
    assert.equal(mutator.collect().liveObjects, 1);
    channel.finish();
    assert.throws(() => channel.send(box(mutator, 4)), ClosedError);
    assert.deepEqual(Array.from(channel.source, valueOf), [2]);
    assert.ok(channel.source.done);
    assert.equal(mutator.collect().liveObjects, 0);
  });

  each(
    "with its marking switched off, it loses what it holds",
    (channel, mutator) => {
      channel.send(box(mutator, 1));
      assert.equal(mutator.collect().liveObjects, 0);
    },
    { [SKIP_CHANNEL_ROOTS]: true },
  );

  each("only references go in", async (channel) => {
    assert.throws(() => channel.send(0), /must not be null/);
    assert.throws(() => channel.trySend("1"), TypeError);
    await assert.rejects(channel.sendAsync(-1), RangeError);
    assert.equal(channel.tryReceive(), undefined);
  });

  each(
    "waiting sends keep their references alive, and their order",
    async (channel, mutator, valueOf) => {
      const sent = [1, 2, 3, 4, 5].map((i) =>
        channel.sendAsync(box(mutator, i), TEST_TIMEOUT)
      );
      await nextTask();
      assert.equal(mutator.collect().liveObjects, 5);
      const finished = Promise.all(sent).then(channel.finish);
      const values = [];
      for await (const root of channel.source) {
        mutator.collect();
        values.push(valueOf(root.ref));
        root.release();
      }
      await finished;
      assert.deepEqual(values, [1, 2, 3, 4, 5]);
      assert.equal(mutator.collect().liveObjects, 0);
    },
  );

  each(
    "other tasks use the heap while a receive is pending",
    async (channel, mutator, valueOf) => {
      const pending = channel.receiveAsync(TEST_TIMEOUT);
      await nextTask();
      await mutator.collectAsync(TEST_TIMEOUT);
      channel.send(box(mutator, 9));
      const root = await pending;
      assert.equal(mutator.collect().liveObjects, 1);
      assert.equal(valueOf(root.ref), 9);
    },
  );

  each(
    "a timeout or an abort changes nothing and leaks nothing",
    async (channel, mutator, valueOf) => {
      assert.throws(
        () => channel.receive({ timeoutMs: 1 }),
        /waiting for a (value|message)/,
      );
      await assert.rejects(
        channel.receiveAsync({ timeoutMs: 1 }),
        TimeoutError,
      );
      for (const i of [1, 2]) channel.send(box(mutator, i));
      const refused = box(mutator, 3);
      assert.throws(
        () => channel.send(refused, { timeoutMs: 1 }),
        /waiting for room/,
      );
      assert.equal(valueOf(refused), 3);
      const abort = new AbortController();
      const pending = channel.sendAsync(refused, abort);
      abort.abort(new Error("enough"));
      await assert.rejects(pending, /enough/);
      await assert.rejects(channel.receiveAsync(abort), /enough/);
      assert.equal(mutator.collect().liveObjects, 2);
    },
  );

  each(
    "closing the mutator fails pending calls, and then the ring is freed",
    async (channel, mutator, _, heap) => {
      const pending = [
        channel.receiveAsync(TEST_TIMEOUT),
        channel.receiveAsync(TEST_TIMEOUT),
      ];
      await nextTask();
      mutator.close();
      assert.ok(heap.mutator().collect().freeBytes < heap.maxBytes);
      await Promise.all(pending.map((call) => assert.rejects(call, /closed/)));
      assert.equal(heap.mutator().collect().freeBytes, heap.maxBytes);
    },
  );
}

test("a queue outlives its maker while it holds something, and no longer", () =>
  withHeap({}, (maker, heap) => {
    const made = maker.createQueue({ capacity: 5000 });
    made.push(box(maker, 7));
    maker.close();
    const mutator = heap.mutator();
    assert.equal(mutator.collect().liveObjects, 1);
    const queue = mutator.attachQueue(made.handle);
    assert.deepEqual([queue.size, queue.capacity, queue.closed], [
      1,
      5000,
      false,
    ]);
    assert.equal(mutator.getInt32(queue.pop(), 0), 7);
    queue[Symbol.dispose]();
    assert.throws(() => queue.size, /disposed/);
    assert.throws(() => queue.tryPop(), /disposed/);
    assert.equal(mutator.collect().freeBytes, heap.maxBytes);
    assert.equal(
      mutator.createQueue({ capacity: 1 }).handle.page,
      made.handle.page,
    );
    assert.throws(() => mutator.attachQueue(made.handle), /has been freed/);
  }));

test("bad options, and handles of another kind or heap, are refused", () =>
  withHeap({}, (mutator) => {
    assert.throws(() => mutator.createQueue({ capacity: 0 }), /capacity/);
    assert.throws(
      () => mutator.createQueue({ capacity: MIB }),
      /the whole heap has/,
    );
    assert.throws(() => mutator.createArea({ capacity: 1 }), /maxReaders/);
    const { writer, reader } = mutator.createArea({
      capacity: 1,
      maxReaders: 1,
    });
    assert.throws(() => reader.share(), /as many as maxReaders allows, 1/);
    const handle = writer.share();
    assert.throws(() => mutator.attachQueue(handle), /kind must be "RefQueue"/);
    assert.throws(
      () => mutator.attachReader(handle),
      /kind must be "RefReader"/,
    );
    const other = Heap.create({ maxBytes: MIB }).mutator();
    assert.throws(() => other.attachWriter(handle), /another heap/);
    other.close();
    mutator.attachWriter(handle);
    assert.throws(() => mutator.attachWriter(handle), /attached already/);
  }));

test("an Area keeps a message for each active reader, attached or not, but not for a suspended one", () =>
  withHeap(STRICT, (maker, heap) => {
    const { writer, reader } = maker.createArea({ capacity: 4, maxReaders: 3 });
    const [late, dead] = [reader.share(), reader.share()];
    reader.suspend();
    writer.write(box(maker, 1));
    assert.ok(writer.evict(dead.id));
    const second = maker.attachReader(late);
    assert.deepEqual([second.lag, maker.collect().liveObjects], [1, 1]);
    second.read();
    second.close();
    assert.equal(maker.collect().liveObjects, 0);
    assert.equal(reader.resume(), 1);

    const nextReader = reader.share();
    writer.write(box(maker, 2));
    maker.close();
    const mutator = heap.mutator();
    mutator.collect();
    const values = Array.from(
      mutator.attachReader(nextReader),
      (ref) => mutator.getInt32(ref, 0),
    );
    assert.deepEqual(values, [2]);
  }));

test("a writer of references that was alone shares without overwriting", () =>
  withHeap(STRICT, (mutator) => {
    const { writer, reader } = mutator.createArea({
      capacity: 8,
      maxReaders: 1,
    });
    for (const value of [1, 2, 3]) writer.write(box(mutator, value));
    const second = mutator.attachWriter(writer.share());
    second.write(box(mutator, 4));
    writer.write(box(mutator, 5));
    for (const end of [writer, second]) end.close();
    const values = Array.from(reader, (ref) => mutator.getInt32(ref, 0));
    assert.deepEqual(values, [1, 2, 3, 4, 5]);
  }));

test("a call that waits behind another attachment's fails when its own is disposed", () =>
  withHeap({}, async (mutator) => {
    const first = mutator.createQueue({ capacity: 1 });
    const second = mutator.attachQueue(first.handle);
    const ahead = first.popAsync();
    const behind = second.popAsync({ timeoutMs: 10_000 });
    second[Symbol.dispose]();
    try {
      await assert.rejects(behind, /disposed/);
    } finally {
      first.close();
    }
    assert.equal(await ahead, undefined);
  }));
