import { Heap } from "../heap.ts";
import { serveRoles } from "../../harness/roles.ts";
import {
  blockUntilRaised,
  isRaised,
  raise,
  TEST_TIMEOUT,
} from "../../harness/threads_fixture.ts";
import { box, sum, tree } from "../heap_fixture.ts";

const open = (heap, options) => Heap.attach(heap).mutator(options);

/** Ways to wait for a reference, none of which may delay a collection. */
const RECEIVERS = {
  pop: (mutator, { queue }) => mutator.attachQueue(queue).pop(TEST_TIMEOUT),
  popAsync: async (mutator, { queue }) =>
    (await mutator.attachQueue(queue).popAsync(TEST_TIMEOUT))?.ref,
  read: (mutator, { reader }) =>
    mutator.attachReader(reader).read(TEST_TIMEOUT),
  readAsync: async (mutator, { reader }) =>
    (await mutator.attachReader(reader).readAsync(TEST_TIMEOUT))?.ref,
  tryPop(mutator, { queue }) {
    for (const attached = mutator.attachQueue(queue);;) {
      const ref = attached.tryPop();
      if (ref !== undefined) return ref;
    }
  },
};

const SENDERS = {
  push: (queue, ref) => queue.push(ref, TEST_TIMEOUT),
  pushAsync: (queue, ref) => queue.pushAsync(ref, TEST_TIMEOUT),
  tryPush(queue, ref) {
    while (!queue.tryPush(ref));
  },
};

serveRoles({
  /** Leaves the mutator open and inside, with one object rooted, and goes back to its event loop. */
  hold({ heap, options }) {
    const mutator = open(heap, options);
    mutator.pushRoot(box(mutator, 1));
    return mutator.id;
  },

  collect: ({ heap }) => void open(heap).collect(TEST_TIMEOUT),

  close: ({ heap }) => open(heap).close(),

  /** Asks for a collection that the caller is holding up, and stalls until released. */
  stallCollecting({ heap, asked, released, marking }) {
    const mutator = open(heap);
    void mutator.collectAsync({ marking }).catch(() => {});
    asked[1] = mutator.id;
    raise(asked);
    blockUntilRaised(released);
  },

  /** Collects each time that `turn` is 1, and then makes it 0. It ends when `turn` is 2. */
  collectOnCue({ heap, turn }) {
    const mutator = open(heap);
    for (;;) {
      mutator.blocking(() => Atomics.wait(turn, 0, 0, TEST_TIMEOUT.timeoutMs));
      const command = Atomics.load(turn, 0);
      if (command === 2) return mutator.close();
      if (command === 0) continue;
      mutator.collect(TEST_TIMEOUT);
      mutator.blocking(() => {});
      Atomics.store(turn, 0, 0);
      Atomics.notify(turn, 0);
    }
  },

  async linger({ heap, how, started, released }) {
    const mutator = open(heap);
    const kept = mutator.pushRoot(box(mutator, 7));
    let finalized = 0;
    mutator.addFinalizer(box(mutator, 8), () => finalized++);
    raise(started);
    if (how === "blocking") mutator.blocking(() => blockUntilRaised(released));
    else if (how === "idle") {
      await mutator.idle(Atomics.waitAsync(released, 0, 0).value);
    } else {
      while (!isRaised(released)) {
        how === "alloc" ? mutator.alloc(0, 0) : mutator.safepoint();
      }
    }
    const value = mutator.getInt32(kept, 0);
    mutator.close();
    return [value, finalized];
  },

  async receiveOne({ heap, how, started, ...ends }) {
    const mutator = open(heap);
    mutator.safepoint();
    raise(started);
    const value = sum(mutator, await RECEIVERS[how](mutator, ends));
    mutator.close();
    return value;
  },

  async produce({ heap, queue, how, count, started }) {
    const mutator = open(heap);
    const attached = mutator.attachQueue(queue);
    for (let i = 1; i <= count; i++) {
      const ref = tree(mutator, 3, i);
      if (started) raise(started);
      await SENDERS[how](attached, ref);
    }
    mutator.close();
  },

  async consume({ heap, queue, how }) {
    const mutator = open(heap);
    const attached = mutator.attachQueue(queue);
    let total = 0;
    if (how === "pop") {
      for (const ref of attached) total += sum(mutator, ref);
    } else {
      for await (const root of attached) {
        (await mutator.allocAsync(0, 100, TEST_TIMEOUT)).release();
        total += sum(mutator, root.ref);
        root.release();
      }
    }
    mutator.close();
    return total;
  },

  /** Pushes nodes onto a shared stack, among much garbage. */
  pile({ heap, top, count }) {
    const mutator = open(heap);
    for (let i = 0; i < count; i++) {
      mutator.alloc(0, 2000);
      const node = mutator.alloc(1, 0);
      for (let next = -1, seen = 0; seen !== next;) {
        mutator.setRef(node, 0, next = seen);
        seen = mutator.compareExchangeRef(top, 0, next, node);
      }
    }
    mutator.close();
  },
});
