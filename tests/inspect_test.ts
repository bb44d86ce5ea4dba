/** What `console.log` shows of each primitive. */
import { test } from "node:test";
import { inspect } from "node:util";
import { Area, AreaReader, GcGuard, GcLock, Heap, Queue } from "../mod.ts";
import { assert } from "../src/harness/assert_fixture.ts";

/** The console of Deno and that of Bun each have a formatter of their own. */
const FORMATTERS = [inspect, (globalThis.Deno ?? globalThis.Bun).inspect];

function shows(value, expected) {
  for (const format of FORMATTERS) {
    const text = format(value).replace(/['"]/g, "").replace(/,?\s+}/g, " }");
    assert.equal(text.replace(/\s+/g, " "), expected);
  }
}

test("a queue shows its type, size and state", () => {
  const queue = Queue.create({ capacity: 4, type: "int32" });
  const has = (size, rest) =>
    shows(queue, `Queue { type: int32, size: ${size}, capacity: 4, ${rest} }`);
  queue.push(7);
  has(1, "state: open");
  queue.acquireAsGc(() => has(1, "state: paused"));
  queue.fail(new RangeError("cut"));
  has(1, "state: closed, failure: RangeError: cut");
  assert.equal(queue.pop(), 7);
  has(0, "state: done, failure: RangeError: cut");
  queue[Symbol.dispose]();
  shows(queue, "Queue { type: int32, capacity: 4, state: disposed }");
});

test("the ends of an Area show their type, lag and state", () => {
  const { writer, reader } = Area.create({ capacity: 4, maxReaders: 2 });
  const has = (end, rest) =>
    shows(
      end,
      `${end.constructor.name} { type: value, id: ${end.id}, capacity: 4, ${rest} }`,
    );
  const other = AreaReader.attach(reader.share());
  writer.writeMany(["a", "b"]);
  has(writer, "state: open");
  has(reader, "state: open, lag: 2, missed: 0");
  other.suspend();
  has(other, "state: suspended, lag: 0, missed: 0");
  reader.evict(other.id);
  has(other, "state: evicted");
  writer.close();
  has(writer, "state: closed");
  assert.deepEqual([...reader], ["a", "b"]);
  has(reader, "state: done, lag: 0, missed: 0");
  reader.close();
  has(reader, "state: closed");
});

test("a guard and a lock show who is inside", () => {
  const guard = GcGuard.create({ maxThreads: 3 });
  const lock = GcLock.create({ maxThreads: 3 });
  const has = (gate, rest) =>
    shows(
      gate,
      `${gate.constructor.name} { id: ${gate.id}, maxThreads: 3, ${rest} }`,
    );
  guard.acquireAsConsumer(() =>
    has(guard, "state: open, phase: initial, consumers: 1")
  );
  lock.withThreadLock(() =>
    has(
      lock,
      "state: open, phase: initial, threadCount: 1, gcWaiting: 0, gcPending: 0, depth: 1",
    )
  );
  for (const gate of [guard, lock]) {
    gate[Symbol.dispose]();
    has(gate, "state: disposed");
  }
});

test("a heap and its parts show their state, also once they are closed", () => {
  const heap = Heap.create({ maxBytes: 2 ** 20 });
  const mutator = heap.mutator();
  const root = mutator.root(mutator.alloc(0, 8));
  const { liveBytes } = mutator.collect();
  const queue = mutator.createQueue({ capacity: 2 });
  const { writer, reader } = mutator.createArea({ capacity: 2, maxReaders: 1 });
  queue.push(root.ref);
  writer.write(root.ref);
  const size = `maxBytes: ${heap.maxBytes}`;
  shows(
    heap,
    `Heap { ${size}, state: open, collections: 1, liveObjects: 1, liveBytes: ${liveBytes} }`,
  );
  shows(mutator, `Mutator { id: ${mutator.id}, state: open }`);
  shows(root, `Root { state: held, ref: ${root.ref} }`);
  shows(queue, "RefQueue { size: 1, capacity: 2, state: open }");
  shows(writer, `RefWriter { id: ${writer.id}, capacity: 2, state: open }`);
  shows(
    reader,
    `RefReader { id: ${reader.id}, capacity: 2, state: open, lag: 1, missed: 0 }`,
  );

  root.release();
  heap[Symbol.dispose]();
  shows(heap, `Heap { ${size}, state: disposed }`);
  shows(mutator, `Mutator { id: ${mutator.id}, state: closed }`);
  shows(root, "Root { state: released }");
  shows(queue, "RefQueue { capacity: 2, state: disposed }");
  shows(writer, `RefWriter { id: ${writer.id}, capacity: 2, state: closed }`);
  shows(reader, `RefReader { id: ${reader.id}, capacity: 2, state: closed }`);
});

test("showing a reader does not move it", () => {
  const { writer, reader } = Area.create({
    capacity: 2,
    maxReaders: 1,
    type: "int32",
  });
  const abandoned = writer.reserve(1);
  writer.write(1);
  abandoned.abandon();
  assert.match(inspect(reader), /lag: 1/);
  assert.equal(writer.tryWrite(2), false);
  assert.equal(reader.lag, 1);
  assert.equal(writer.tryWrite(2), true);
});

test("a root is shown as released once its mutator has closed", () => {
  const mutator = Heap.create({ maxBytes: 2 ** 20 }).mutator();
  const root = mutator.root(0);
  mutator.close();
  shows(root, "Root { state: released }");
});

test("a primitive can be shown within an object, and so can a stand-in for one", () => {
  const jobs = Queue.create({ capacity: 1 });
  shows(
    { jobs },
    "{ jobs: Queue { type: value, size: 0, capacity: 1, state: open } }",
  );
  for (const format of FORMATTERS) {
    assert.match(format(Object.create(Queue.prototype)), /^Queue {/);
    assert.match(format(new Proxy(jobs, {})), /Queue {/);
  }
});
