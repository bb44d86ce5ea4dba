/** The heap against a model made of plain objects, whose garbage is found by a plain walk. */
import { Buffer } from "node:buffer";
import { test } from "node:test";
import * as fc from "fast-check";
import { assert } from "../harness/assert_fixture.ts";
import { QUICK } from "../harness/property_fixture.ts";
import { allocateAs, collectYoung } from "./inspection.ts";
import { POOL_SETTINGS } from "../marker/pool_options.ts";
import { MIB, withHeap } from "./heap_fixture.ts";

const CAPACITY = 3;
const WIDTHS = [300, 4000];
const SIZES = [0, 1, 16, 17, 200, 6100, 6200, 30_000];

class World {
  stack = [];
  roots = [];
  queued = [];
  unread = [];
  /** Every object with a finalizer, and how often that has run. */
  watched = new Map();
  made = 0;
  /** What survived the last collection, if the model has seen every one since the last audit. */
  old = undefined;

  constructor(mutator) {
    this.mutator = mutator;
    this.queue = mutator.createQueue({ capacity: CAPACITY });
    this.area = mutator.createArea({
      capacity: CAPACITY,
      maxReaders: 1,
      maxThreads: 1,
    });
  }

  reachable() {
    const held = this.roots.map(({ object }) => object);
    const reached = new Set([
      ...this.stack,
      ...held,
      ...this.queued,
      ...this.unread,
    ]);
    for (const { children } of reached) {
      for (const child of children) if (child) reached.add(child);
    }
    return reached;
  }

  /** Runs `use` on a reachable object, if there is one. */
  with(pick, use) {
    const objects = [...this.reachable()];
    if (objects.length > 0) use(objects[pick % objects.length]);
  }

  keep(object) {
    this.mutator.pushRoot(object.ref);
    this.stack.push(object);
  }

  send(model, trySend, pick) {
    this.with(pick, (object) => {
      assert.equal(trySend(object.ref), model.length < CAPACITY);
      if (model.length < CAPACITY) model.push(object);
    });
  }

  receive(model, ref) {
    const object = model.shift();
    assert.equal(ref, object?.ref);
    if (object) this.keep(object);
  }

  audit() {
    const { mutator } = this;
    const reached = this.reachable();
    const { liveObjects, collections } = mutator.collect();
    assert.equal(liveObjects, reached.size);
    this.old = { objects: reached, collections };
    this.compare(reached);
  }

  /** A young collection keeps the old objects, and all that they or the roots reach. */
  auditYoung() {
    const kept = new Set([...this.reachable(), ...this.old?.objects ?? []]);
    for (const { children } of kept) {
      for (const child of children) if (child) kept.add(child);
    }
    const { kind, liveObjects, collections } = collectYoung(this.mutator);
    this.mutator.runFinalizers();
    if (kind === "full" || collections - 1 !== this.old?.collections) {
      this.old = undefined;
      return this.compareContents(this.reachable());
    }
    assert.equal(liveObjects, kept.size);
    this.old = { objects: kept, collections };
    this.compare(kept);
  }

  compareContents(objects) {
    const { mutator } = this;
    for (const { ref, children, bytes } of objects) {
      assert.equal(Buffer.compare(mutator.getBytes(ref), bytes), 0);
      assert.deepEqual(
        children.map((_, i) => mutator.getRef(ref, i)),
        children.map((child) => child?.ref ?? 0),
      );
    }
  }

  compare(reached) {
    const { mutator } = this;
    this.compareContents(reached);
    for (const { ref, target } of reached) {
      if (target) {
        assert.equal(mutator.deref(ref), reached.has(target) ? target.ref : 0);
      }
    }
    for (const [object, runs] of this.watched) {
      assert.equal(runs, reached.has(object) ? 0 : 1);
    }
  }
}

const STEPS = {
  alloc(world, a, b) {
    allocateAs(world.mutator, a % 3);
    const bytes = new Uint8Array(SIZES[b % SIZES.length]).fill(++world.made);
    const children = new Array(a % 11 === 0 ? WIDTHS[b % 2] : a % 4).fill(
      undefined,
    );
    const ref = world.mutator.alloc(children.length, bytes.length);
    world.mutator.setBytes(ref, 0, bytes);
    world.keep({ ref, children, bytes });
  },
  link: (world, a, b) =>
    world.with(a, ({ ref, children }) =>
      world.with(b, (child) => {
        if (children.length === 0) return;
        const index = (a ^ b) % children.length;
        children[index] = b % 5 === 0 ? undefined : child;
        const { mutator } = world;
        const target = children[index]?.ref ?? 0;
        if (a % 3 < 2) {
          mutator[a % 3 ? "setRef" : "storeRef"](ref, index, target);
        } else {mutator.compareExchangeRef(
            ref,
            index,
            mutator.getRef(ref, index),
            target,
          );}
      })),
  pop(world) {
    if (world.stack.length > 0) {
      assert.equal(world.mutator.popRoot(), world.stack.pop().ref);
    }
  },
  root: (world, a) =>
    world.with(
      a,
      (object) =>
        world.roots.push({ object, root: world.mutator.root(object.ref) }),
    ),
  release: (world, a) =>
    world.roots.splice(a % world.roots.length, 1)[0]?.root.release(),
  weak: (world, a) =>
    world.with(a, (target) => {
      const ref = world.mutator.allocWeak(target.ref);
      world.keep({ ref, children: [], bytes: new Uint8Array(0), target });
    }),
  watch: (world, a) =>
    world.with(a, (object) => {
      const { watched } = world;
      if (watched.has(object)) return;
      watched.set(object, 0);
      world.mutator.addFinalizer(object.ref, () =>
        watched.set(object, watched.get(object) + 1));
    }),
  push: (world, a) =>
    world.send(world.queued, (ref) => world.queue.tryPush(ref), a),
  take: (world) => world.receive(world.queued, world.queue.tryPop()),
  write: (world, a) =>
    world.send(world.unread, (ref) => world.area.writer.tryWrite(ref), a),
  read: (world) => world.receive(world.unread, world.area.reader.tryRead()),
  audit: (world) => world.audit(),
  auditYoung: (world) => world.auditYoung(),
};

const NAMES = [
  ...Object.keys(STEPS),
  "auditYoung",
  "alloc",
  "alloc",
  "link",
  "link",
  "link",
  "pop",
  "pop",
  "pop",
];
const PROGRAMS = fc.array(
  fc.tuple(fc.constantFrom(...NAMES), fc.nat(), fc.nat()),
  { maxLength: 150, size: "max" },
);

function agreesWithModel(heap) {
  return fc.assert(
    fc.property(PROGRAMS, (program) => {
      const world = new World(heap.mutator());
      try {
        for (const [name, a, b] of program) STEPS[name](world, a, b);
        world.audit();
      } finally {
        while (world.queue.tryPop());
        world.mutator.close();
      }
      assert.equal(heap.mutator().collect().freeBytes, heap.maxBytes);
    }),
    QUICK,
  );
}

for (
  const options of [{}, { checked: true }, {
    checked: true,
    collectOnAlloc: true,
  }]
) {
  test(`the heap agrees with its model, with ${JSON.stringify(options)}`, () =>
    withHeap(
      { maxBytes: 2 * MIB, ...options },
      (_, heap) => agreesWithModel(heap),
    ));
}

test("the heap agrees with its model under three sweepers whose stacks and inboxes overflow", () =>
  withHeap({ maxBytes: 2 * MIB, marking: "parallel" }, async (_, heap) => {
    const cramped = { inboxSlots: 1, stackSize: 1, quantum: 1, spins: 0 };
    const pool = await heap.startSweepers({
      count: 3,
      forwardBatch: 2,
      stallTimeoutMs: 30_000,
      [POOL_SETTINGS]: cramped,
    });
    await agreesWithModel(heap).finally(pool.close);
    const { totalForwarded, totalStolen, failedMarkings } = heap.stats;
    assert.ok(totalForwarded > 0 && totalStolen > 0);
    assert.equal(failedMarkings, 0);
  }));
