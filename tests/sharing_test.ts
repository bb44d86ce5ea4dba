/** What holds for several primitives at once. */
import { test } from "node:test";
import { Area, AreaReader, GcGuard, GcLock, Queue } from "../mod.ts";
import { assert } from "../src/harness/assert_fixture.ts";

const ring = { capacity: 5, type: "float64", maxReaders: 2 };

/** The rules that every primitive shares. `use` writes to all of its memory that it can. */
const KINDS = {
  Queue: {
    byteLength: () => Queue.byteLength(ring),
    create: (place) => Queue.create({ ...ring, ...place }).handle,
    attach: Queue.attach,
    use: (queue) => queue.pushMany([1, 2, 3, 4, 5]),
  },
  GcGuard: {
    byteLength: GcGuard.byteLength,
    create: (place) => GcGuard.create(place).handle,
    attach: GcGuard.attach,
    use: (guard) => guard.acquireAsGc(() => {}, { timeoutMs: 0 }),
  },
  GcLock: {
    byteLength: GcLock.byteLength,
    create: (place) => GcLock.create(place).handle,
    attach: GcLock.attach,
    use: (lock) => lock.collect(() => {}, { timeoutMs: 0 }),
  },
  AreaReader: {
    byteLength: () => Area.byteLength(ring),
    create(place) {
      const { writer, reader } = Area.create({ ...ring, ...place });
      writer.writeMany([1, 2, 3, 4, 5]);
      return reader.share();
    },
    attach: AreaReader.attach,
    use: (reader) => assert.equal(reader.tryRead(), 1),
  },
};

for (
  const [kind, { byteLength, create, attach, use }] of Object.entries(KINDS)
) {
  test(`${kind}: attach refuses a bad handle and names the cause`, () => {
    const handle = create({});
    const { byteLength: length } = handle.buffer;
    const refuses = (change, cause) =>
      assert.throws(() => attach({ ...handle, ...change }), cause);
    assert.throws(() => attach(undefined), /handle must be an object/);
    refuses({ kind: "Other" }, /kind must be .*received "Other"/);
    refuses({ version: 99 }, /layout version .*received 99/);
    refuses({ buffer: new ArrayBuffer(length) }, /must be shared/);
    refuses({ buffer: new SharedArrayBuffer(length) }, /holds no/);
    refuses({ buffer: handle.buffer.slice(0, length - 8) }, /too short/);
    refuses({ byteOffset: -8 }, /byteOffset/);
    use(attach(handle));
  });

  test(`${kind}: it stays within byteLength of a caller's used memory`, () => {
    const memory = new WebAssembly.Memory({
      initial: 1,
      maximum: 1,
      shared: true,
    });
    const bytes = new Uint8Array(memory.buffer).fill(0xff);
    use(attach(create({ buffer: memory, byteOffset: 136 })));
    const untouched = (part) => part.every((byte) => byte === 0xff);
    assert.ok(untouched(bytes.subarray(0, 136)));
    assert.ok(!untouched(bytes.subarray(136, 136 + byteLength())));
    assert.ok(untouched(bytes.subarray(136 + byteLength())));
  });

  test(`${kind}: create refuses a bad placement`, () => {
    const buffer = new SharedArrayBuffer(byteLength());
    assert.throws(() => create({ buffer, byteOffset: 8 }), /too short/);
    assert.throws(() => create({ buffer, byteOffset: 4 }), /multiple of 8/);
    assert.throws(() => create({ byteOffset: 8 }), /needs a buffer/);
    assert.throws(() => create({ buffer: new ArrayBuffer(1e5) }), /shared/);
  });
}

test(
  "values flow through a queue and an Area by pipes, and the end follows",
  { timeout: 30_000 },
  async () => {
    const words = Array.from({ length: 40 }, (_, i) => `word ${i}`);
    const text = { capacity: 2, type: "string", maxValueBytes: 8 };
    const queue = Queue.create(text);
    const { writer, reader } = Area.create({ ...text, maxReaders: 1 });
    const [received] = await Promise.all([
      Array.fromAsync(reader.readable()),
      queue.readable().pipeTo(writer.writable()),
      queue.pushManyAsync(words).then(() => queue.close()),
    ]);
    assert.deepEqual(received, words);
  },
);
