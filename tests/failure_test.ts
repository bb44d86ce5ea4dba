/** A stream that was cut short does not pass for a complete one. */
import { test } from "node:test";
import * as fc from "fast-check";
import { Area, AreaWriter, ClosedError, Heap, Queue } from "../mod.ts";
import { assert } from "../src/harness/assert_fixture.ts";
import "../src/harness/property_fixture.ts";

const REASON = new RangeError("the file is cut short");
const THROWN = { name: "RangeError", message: "the file is cut short" };

/** Each gives one producer and one consumer, under the names of a queue's calls. */
const CHANNELS = {
  Queue(options) {
    const queue = Queue.create({ capacity: 4, type: "int32", ...options });
    return {
      producer: queue,
      consumer: Queue.attach(queue.handle),
      put: "push",
      take: "Pop",
    };
  },
  Area(options) {
    const { writer, reader } = Area.create({
      capacity: 4,
      maxReaders: 1,
      type: "int32",
      ...options,
    });
    return { producer: writer, consumer: reader, put: "write", take: "Read" };
  },
};

/** Every form of taking one value. */
function formsOf(consumer, Take) {
  const take = Take.toLowerCase();
  const into = [0];
  let iterator, stream;
  return {
    try: () => consumer[`try${Take}`](),
    blocking: () => consumer[take](),
    async: () => consumer[`${take}Async`](),
    "try batch": () => consumer[`try${Take}Many`](into) ? into[0] : undefined,
    "blocking batch": () => consumer[`${take}Many`](into) ? into[0] : undefined,
    "async batch": async () =>
      await consumer[`${take}ManyAsync`](into) ? into[0] : undefined,
    iterator: () => consumer[Symbol.iterator]().next().value,
    "async iterator": async () =>
      (await (iterator ??= consumer[Symbol.asyncIterator]()).next()).value,
    stream: async () =>
      (await (stream ??= consumer.readable().getReader()).read()).value,
  };
}

const FORMS = Object.keys(formsOf({}, ""));

for (const [kind, open] of Object.entries(CHANNELS)) {
  test(`${kind}: after fail(), every form gets the values and then throws`, async () => {
    for (const form of FORMS) {
      const { producer, consumer, put, take } = open();
      const next = formsOf(consumer, take)[form];
      producer[put](7);
      assert.equal(consumer.failure, undefined);
      producer.fail(REASON);
      assert.throws(() => producer[put](8), ClosedError);
      assert.equal(await next(), 7, form);
      await assert.rejects(async () => await next(), THROWN, form);
      assert.ok(consumer.failure instanceof RangeError);
    }
  });

  test(`${kind}: fail() rejects a call that is waiting`, async () => {
    const { producer, consumer, take } = open();
    const waiting = formsOf(consumer, take).async();
    await new Promise((go) => setTimeout(go, 1));
    producer.fail(REASON);
    await assert.rejects(waiting, THROWN);
  });

  test(`${kind}: an aborted stream sets failure, and throws only with throwOnFailure`, async () => {
    for (const throwOnFailure of [false, true]) {
      for (const form of FORMS) {
        const { producer, consumer, take } = open({ throwOnFailure });
        await producer.writable().abort(REASON);
        const next = formsOf(consumer, take)[form];
        if (throwOnFailure) {
          await assert.rejects(async () => await next(), THROWN, form);
        } else assert.equal(await next(), undefined, form);
        assert.equal(consumer.failure.message, REASON.message);
      }
    }
  });

  test(`${kind}: a chunk that is refused fails the stream`, async () => {
    const { producer, consumer } = open();
    await assert.rejects(
      producer.writable().getWriter().write(0.5),
      RangeError,
    );
    assert.match(consumer.failure.message, /int32 must be a whole number/);
  });

  test(`${kind}: the first of close() and fail() decides`, () => {
    const closed = open();
    closed.producer.close();
    closed.producer.fail(REASON);
    assert.deepEqual([[...closed.consumer], closed.consumer.failure], [
      [],
      undefined,
    ]);
    const failed = open();
    failed.producer.fail(REASON);
    failed.producer.fail(new Error("a later reason"));
    failed.producer.close();
    assert.throws(() => [...failed.consumer], THROWN);
  });

  test(`${kind}: any name and message arrive, and a long message is cut`, () => {
    const text = (maxLength) =>
      fc.string({ unit: "binary", maxLength, size: "max" });
    fc.assert(fc.property(text(20), text(400), (name, message) => {
      const { producer, consumer } = open();
      producer.fail({ name, message });
      assert.deepEqual([consumer.failure.name, consumer.failure.message], [
        name,
        message,
      ]);
    }));
    const { producer, consumer } = open();
    producer.fail("x".repeat(5000));
    assert.match(consumer.failure.message, /^x{1000,1020}…$/);
  });

  test(`${kind}: the stack is that of the reason, in whole lines as far as they fit`, () => {
    const failureOf = (reason) => {
      const { producer, consumer } = open();
      producer.fail(reason);
      return consumer.failure;
    };
    function plantedCause() {
      return new RangeError("two\n    at lines");
    }
    const { message, stack } = failureOf(plantedCause());
    assert.equal(message, "two\n    at lines");
    assert.match(stack, /^RangeError: two\n {4}at lines\n +at plantedCause /);

    const frame = `\n    at f (${"x".repeat(290)}:1:1)`;
    assert.equal(
      failureOf({ message: "m", stack: `Error: m${frame.repeat(9)}` }).stack,
      `Error: m${frame.repeat(3)}`,
    );
    assert.equal(
      failureOf({ message: "m", stack: "f@a.js:1:2\n@a.js:3:4\n" }).stack,
      "Error: m\nf@a.js:1:2\n@a.js:3:4",
    );
    assert.equal(failureOf({ message: "m", stack: 7 }).message, "m");
  });

  test(`${kind}: a reason that is no error still makes one`, () => {
    const hostile = {
      get name() {
        throw new Error("planted");
      },
    };
    const messages = [undefined, "text", 404, null, hostile].map((reason) => {
      const { producer, consumer } = open();
      producer.fail(reason);
      return consumer.failure.message;
    });
    assert.deepEqual(messages, [
      "The producer failed",
      "text",
      "The producer failed with 404",
      "The producer failed with null",
      "The producer failed with an instance of Object",
    ]);
  });

  test(`${kind}: throwOnFailure must be true or false`, () => {
    assert.throws(
      () => open({ throwOnFailure: "yes" }),
      /throwOnFailure must be true or false/,
    );
  });
}

test("an Area's other writers go on after one has failed, and the end still throws", () => {
  const { producer, consumer } = CHANNELS.Area();
  const other = AreaWriter.attach(producer.share());
  producer.fail(REASON);
  assert.equal(consumer.tryRead(), undefined);
  other.write(1);
  other.close();
  assert.deepEqual([...consumer.slice()], [1]);
  consumer.advance(1);
  assert.throws(() => consumer.slice(), THROWN);
});

test("evicting an attached writer sets failure", () => {
  const { producer, consumer } = CHANNELS.Area();
  assert.equal(consumer.evict(producer.share().id), true);
  assert.equal(consumer.failure, undefined);
  assert.equal(consumer.evict(producer.id), true);
  assert.match(consumer.failure.message, /was evicted/);
});

test("queues and Areas of references fail in the same way", async () => {
  using mutator = Heap.create({ maxBytes: 2 ** 20 }).mutator();
  const queue = mutator.createQueue({ capacity: 2 });
  const { writer, reader } = mutator.createArea({ capacity: 2, maxReaders: 1 });
  const ref = mutator.pushRoot(mutator.alloc(0, 0));
  queue.push(ref);
  writer.write(ref);
  queue.fail(REASON);
  writer.fail(REASON);
  for (const [consumer, take] of [[queue, "Pop"], [reader, "Read"]]) {
    const forms = formsOf(consumer, take);
    assert.equal(forms.blocking(), ref);
    for (
      const form of ["try", "blocking", "async", "iterator", "async iterator"]
    ) {
      await assert.rejects(async () => await forms[form](), THROWN, form);
    }
    assert.equal(consumer.failure.message, REASON.message);
  }
});
