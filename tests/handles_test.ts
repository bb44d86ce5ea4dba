/** What `attach` says when it is given something in place of a handle. */
import { test } from "node:test";
import * as Q from "../mod.ts";
import { assert } from "../src/harness/assert_fixture.ts";

const RING = { capacity: 2, maxReaders: 2 };
const mutator = () => Q.Heap.create({ maxBytes: 2 ** 20 }).mutator();

/** Each gives a primitive and its `attach`, and is filed under what the error tells to send. */
const KINDS = [
  [
    "Queue",
    "queue.handle",
    () => [Q.Queue.create({ capacity: 2 }), Q.Queue.attach],
  ],
  ["GcGuard", "guard.handle", () => [Q.GcGuard.create(), Q.GcGuard.attach]],
  ["GcLock", "lock.handle", () => [Q.GcLock.create(), Q.GcLock.attach]],
  [
    "Heap",
    "heap.handle",
    () => [Q.Heap.create({ maxBytes: 2 ** 20 }), Q.Heap.attach],
  ],
  [
    "AreaReader",
    "reader.share()",
    () => [Q.Area.create(RING).reader, Q.AreaReader.attach],
  ],
  [
    "AreaWriter",
    "writer.share()",
    () => [Q.Area.create(RING).writer, Q.AreaWriter.attach],
  ],
  [
    "RefQueue",
    "queue.handle",
    (
      m = mutator(),
    ) => [m.createQueue({ capacity: 2 }), (h) => m.attachQueue(h)],
  ],
  [
    "RefReader",
    "reader.share()",
    (m = mutator()) => [m.createArea(RING).reader, (h) => m.attachReader(h)],
  ],
  [
    "RefWriter",
    "writer.share()",
    (m = mutator()) => [m.createArea(RING).writer, (h) => m.attachWriter(h)],
  ],
];

function refuses(attach, given, cause, remedy) {
  assert.throws(() => attach(given), (error) => {
    assert.ok(error instanceof TypeError);
    assert.match(error.message, cause);
    assert.ok(
      error.message.includes(`${remedy} with postMessage`),
      error.message,
    );
    return true;
  });
}

const throughJson = (value) => JSON.parse(JSON.stringify(value));

for (const [kind, remedy, make] of KINDS) {
  test(`${kind}: attach says what was sent in place of the handle, and what to send`, () => {
    const [primitive, attach] = make();
    const handle = primitive.handle ?? primitive.share();
    const mistakes = [
      [primitive, /a primitive or a clone of one/],
      [structuredClone(primitive), /a primitive or a clone of one/],
      [throughJson(handle), /went through JSON/],
      [JSON.stringify(handle), /must be an object, received "{/],
      [undefined, /must be an object, received undefined/],
      [{ task: 1, handle }, /has one as "handle"/],
      [{ jobs: handle }, /has one as "jobs"/],
      [new MessageEvent("message", { data: handle }), /has one as "data"/],
      [{}, /kind must be/],
    ];
    for (const [given, cause] of mistakes) {
      refuses(attach, given, cause, remedy);
    }
    assert.equal(attach(handle).constructor, primitive.constructor);
  });
}

test("watchedAs says the same", () => {
  using watched = Q.watch(Object.assign(new EventTarget(), { terminate() {} }));
  const remedy = "watch(worker).handle";
  refuses(
    Q.watchedAs,
    throughJson(watched.handle),
    /went through JSON/,
    remedy,
  );
  refuses(Q.watchedAs, structuredClone(watched), /kind must be/, remedy);
});
