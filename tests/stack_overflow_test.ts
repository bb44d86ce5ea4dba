/** Every kind of call is made with no stack left, and then with a little more each time. */
import { test } from "node:test";
import {
  Area,
  AreaReader,
  AreaWriter,
  GcGuard,
  GcLock,
  Heap,
  Queue,
} from "../mod.ts";
import { assert } from "../src/harness/assert_fixture.ts";

const WAIT = { timeoutMs: 5000 };
const PADDINGS = 12;
/** Room for every attempt of one dive. */
const CAPACITY = 8192;

/** Calls `action` ever further from the end of the stack, until it returns. Counts its throws. */
function atStackEnd(action, padding) {
  let throws = -1;
  const dive = () => {
    try {
      dive();
    } catch {
      throws++;
      action();
    }
  };
  // Arguments that nobody uses shift every frame above them.
  Reflect.apply(dive, null, new Array(padding));
  return throws;
}

/** `make` returns the `action`, and a `check` to run after it. */
function overflows(name, make) {
  test(`${name} survives a stack overflow`, async () => {
    let throws = 0;
    for (let padding = 0; padding < PADDINGS; padding++) {
      const { action, check } = make();
      // Without this, nearly all attempts fail in compiling the first function.
      if (padding > 0) action();
      throws += atStackEnd(action, padding);
      await check();
    }
    assert.ok(throws > 0, "no call overflowed");
  });
}

/** What arrives is in order and single, and holds every value whose call returned. */
function assertDelivered(got, returned) {
  assert.deepEqual(got, [...new Set(got)].sort((a, b) => a - b));
  assert.deepEqual(returned.filter((value) => !got.includes(value)), []);
}

const RINGS = {
  Queue: queueCalls,
  "Queue with one thread a side": (type) =>
    queueCalls({ ...type, producers: "one", consumers: "one" }),
  "Area with one writer": (type) => areaCalls(type, false),
  "Area with two writers": (type) => areaCalls(type, true),
};

function queueCalls(options) {
  const queue = Queue.create({ capacity: CAPACITY, ...options });
  return {
    queue,
    put: (value) => queue.push(value, WAIT),
    putMany: (values) => queue.tryPushMany(values),
    take: () => queue.tryPop(),
    takeWaiting: () => queue.pop(WAIT),
    takeMany: (into) => queue.tryPopMany(into),
  };
}

function areaCalls(type, isShared) {
  const { writer, reader } = Area.create({
    capacity: CAPACITY,
    maxReaders: 1,
    ...type,
  });
  if (isShared) writer.share();
  return {
    writer,
    put: (value) => writer.write(value, WAIT),
    putMany: (values) => writer.tryWriteMany(values),
    take: () => reader.tryRead(),
    takeWaiting: () => reader.read(WAIT),
    takeMany: (into) => reader.tryReadMany(into),
  };
}

function drain({ take }) {
  const values = [];
  for (let value; (value = take()) !== undefined;) values.push(value);
  return values;
}

function assertWholeCapacity(ring) {
  assert.equal(ring.putMany(new Array(CAPACITY + 1).fill(0)), CAPACITY);
}

const PUTS = {
  "a put": (ring, value) => ring.put(value),
  "a batch put": (ring, value) => ring.putMany([value]),
};

for (const [ringName, open] of Object.entries(RINGS)) {
  for (
    const type of [{ type: "int32" }, { type: "json", maxValueBytes: 8 }, {
      type: "value",
      maxBytes: 8 * CAPACITY,
    }]
  ) {
    const name = `${ringName} of ${type.type}`;
    for (const [call, put] of Object.entries(PUTS)) {
      overflows(`${name}: ${call}`, () => {
        const ring = open(type);
        const returned = [];
        let serial = 0;
        const action = () => {
          const value = serial++;
          put(ring, value);
          returned[returned.length] = value;
        };
        return {
          action,
          check() {
            action();
            assertDelivered(drain(ring), returned);
            assertWholeCapacity(ring);
          },
        };
      });
    }

    const into = [0];
    const takes = {
      "a take": (ring) => ring.take(),
      "a blocking take": (ring) => ring.takeWaiting(),
      "a batch take": (ring) => (ring.takeMany(into), into[0]),
    };
    for (const [call, take] of Object.entries(takes)) {
      overflows(`${name}: ${call}`, () => {
        const ring = open(type);
        ring.putMany(Array.from({ length: CAPACITY }, (_, i) => i));
        const got = [];
        return {
          action() {
            const value = take(ring);
            got[got.length] = value;
          },
          check() {
            assertDelivered([...got, ...drain(ring)], [CAPACITY - 1]);
            assertWholeCapacity(ring);
          },
        };
      });
    }
  }
}

for (const producers of ["many", "one"]) {
  overflows(`Queue with ${producers} pushing: a forcePush`, () => {
    const ring = queueCalls({ type: "json", maxValueBytes: 8, producers });
    ring.putMany(Array.from({ length: CAPACITY }, (_, i) => i - CAPACITY));
    const removed = [];
    const returned = [];
    let serial = 0;
    const action = () => {
      // Each attempt is to meet a full queue, whatever the last one has lost.
      ring.queue.tryPush(serial++);
      const value = serial++;
      const oldest = ring.queue.forcePush(value, WAIT);
      removed[removed.length] = oldest;
      returned[returned.length] = value;
    };
    return {
      action,
      check() {
        action();
        assertDelivered([...removed, ...drain(ring)], [-1, ...returned]);
        assertWholeCapacity(ring);
      },
    };
  });
}

for (const ending of ["publish", "abandon"]) {
  overflows(`Area: reserve and ${ending}`, () => {
    const ring = areaCalls({ type: "int32" }, true);
    const returned = [];
    let serial = 0;
    let open;
    const action = () => {
      open?.[Symbol.dispose]();
      const value = serial++;
      open = ring.writer.reserve(2, WAIT);
      open.set(0, 2 * value);
      open.set(1, 2 * value + 1);
      open[ending]();
      if (ending === "publish") returned[returned.length] = 2 * value;
    };
    return {
      action,
      check() {
        action();
        const got = drain(ring);
        assertDelivered(got, returned);
        if (ending === "abandon") assert.deepEqual(got, []);
        assertWholeCapacity(ring);
      },
    };
  });
}

overflows("Area: a cleanup with onDrop", () => {
  const dropped = [];
  const onDrop = (value) => void (dropped[dropped.length] = value);
  const { writer, reader } = Area.create({
    capacity: 4,
    maxReaders: 1,
    type: "int32",
    onDrop,
  });
  let serial = 0;
  return {
    action() {
      writer.tryWrite(serial++);
      reader.tryRead();
      reader.cleanup();
    },
    check() {
      drain({ take: () => reader.tryRead() });
      assertDelivered(dropped, []);
      assert.equal(writer.tryWriteMany([1, 2, 3, 4, 5]), 4);
    },
  };
});

overflows("Area: share, attach and close", () => {
  let destroyed = 0;
  const hooks = { onDestroy: () => destroyed++ };
  const { writer, reader } = Area.create({
    capacity: 1,
    maxReaders: 2,
    type: "int32",
    ...hooks,
  });
  let handle, other;
  return {
    action() {
      handle ??= reader.share();
      other ??= AreaReader.attach(handle, hooks);
      other.close();
      handle = other = undefined;
    },
    check() {
      writer.close();
      reader.close();
      assert.equal(destroyed, 1);
    },
  };
});

overflows("Queue: a pause", () => {
  const queue = Queue.create({ capacity: 1, type: "int32" });
  return {
    action: () => queue.mark(() => {}, WAIT),
    check: () =>
      assert.deepEqual([queue.tryPush(1), queue.tryPop()], [true, 1]),
  };
});

const nothing = () => {};
const GATE_CALLS = [
  [GcGuard, "acquireAsConsumer"],
  [GcGuard, "tryAcquireAsConsumer"],
  [GcGuard, "acquireAsGc"],
  [GcLock, "withThreadLock"],
  [GcLock, "collect"],
];

for (const [Gate, method] of GATE_CALLS) {
  overflows(`${Gate.name}: ${method}`, () => {
    const gate = Gate.create();
    return {
      action: () => gate[method](nothing),
      check() {
        const { phase, consumers, threadCount = consumers } = gate.state;
        assert.deepEqual([phase, threadCount], ["initial", 0]);
        gate[Symbol.dispose]();
      },
    };
  });
}

overflows("GcLock: lockThread and unlockThread", () => {
  const lock = GcLock.create();
  let isHeld = false;
  return {
    action() {
      if (!isHeld) lock.lockThread();
      isHeld = true;
      lock.unlockThread();
      isHeld = false;
    },
    check: () => assert.deepEqual([lock.depth, lock.state.threadCount], [0, 0]),
  };
});

test("a reader alone finds the message behind a write that overflowed", () => {
  const { writer, reader } = Area.create({
    capacity: 8,
    maxReaders: 1,
    type: "int32",
  });
  const other = AreaWriter.attach(writer.share());
  writer.write(1);
  assert.equal(reader.tryRead(), 1);
  const { compareExchange } = Atomics;
  // The other writer overtakes the claim, which is then given up.
  Atomics.compareExchange = (...args) => {
    Atomics.compareExchange = compareExchange;
    compareExchange(...args);
    other.write(3);
    assert.equal(reader.tryRead(), undefined);
    throw new RangeError("no stack left");
  };
  try {
    assert.throws(() => writer.write(2), /no stack left/);
  } finally {
    Atomics.compareExchange = compareExchange;
  }
  assert.equal(reader.tryRead(), 3);
});

/** What `using` does, without a transpiler's helpers. The engine optimizes each copy anew. */
function recursionOfHolds(gate, method, copy) {
  const source = `// ${copy}
    return function recurse(depth) {
      const hold = gate.${method}();
      try {
        if (depth !== 0) recurse(depth - 1);
      } finally {
        hold[Symbol.dispose]();
      }
    };`;
  return new Function("gate", source)(gate);
}

test("holds in a recursion that overflows the stack are all released", () => {
  for (let copy = 0; copy < 40; copy++) {
    const [gate, method] = copy % 2 === 0
      ? [GcGuard.create(), "holdAsConsumer"]
      : [GcLock.create(), "tryHoldThreadLock"];
    const recurse = recursionOfHolds(gate, method, copy);
    // Optimized code that first meets an overflow is undone, into larger frames.
    for (let i = 0; i < copy * 150; i++) recurse(20);
    for (let padding = 0; padding < PADDINGS; padding++) {
      assert.throws(
        () => Reflect.apply(recurse, null, [-1, ...new Array(padding)]),
        RangeError,
      );
      const { consumers, threadCount = consumers } = gate.state;
      assert.equal(threadCount, 0);
    }
  }
});

const HEAP_CALLS = {
  "an allocation": (mutator) => mutator.allocString("garbage"),
  "an allocation after parking": (mutator) => {
    mutator.blocking(nothing);
    mutator.alloc(1, 4000);
  },
  "a collection": (mutator) => mutator.collect(),
  "a stored value": (mutator) => {
    const ref = mutator.allocValue({ list: [new Map([[1, "one"]])] });
    assert.equal(mutator.view(ref).list[0].get(1), "one");
  },
  "a root": (mutator, kept) => mutator.root(kept).release(),
  "a hand-off": (mutator, kept, queue) => {
    mutator.scope(() => queue.tryPush(mutator.pushRoot(kept)));
    queue.tryPop();
  },
};

for (const [name, call] of Object.entries(HEAP_CALLS)) {
  overflows(`Heap: ${name}`, () => {
    const heap = Heap.create({ maxBytes: 2 ** 17, checked: true });
    const mutator = heap.mutator();
    const kept = mutator.root(mutator.allocString("kept")).ref;
    const queue = mutator.createQueue({ capacity: 4 });
    return {
      action: () => call(mutator, kept, queue),
      check() {
        for (let i = 0; i < 5000; i++) mutator.allocString("more garbage");
        assert.equal(mutator.collect(WAIT).liveObjects, 1);
        assert.equal(mutator.getString(kept), "kept");
        while (queue.tryPop() !== undefined);
        assert.deepEqual([1, 2, 3, 4].map(() => queue.tryPush(kept)), [
          true,
          true,
          true,
          true,
        ]);
        mutator.close();
      },
    };
  });
}
