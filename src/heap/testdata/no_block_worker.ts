/** A thread that may not block, as a browser's main thread. */
import { serveRoles } from "../../harness/roles.ts";
import "../../harness/no_blocking_fixture.ts";

const messageOf = (call) => {
  try {
    call();
  } catch (error) {
    return error.message;
  }
};

serveRoles({
  /** Alone in the heap, it can even collect in `alloc`. */
  async alone({ heap }) {
    const { Heap } = await import("../heap.ts");
    const mutator = Heap.attach(heap).mutator();
    const pool = await Heap.attach(heap).startSweepers({ count: 2 });
    const root = mutator.root(mutator.allocString("kept"));
    for (let i = 0; i < 10_000; i++) mutator.alloc(0, 100);
    const { sweepers } = await mutator.collectAsync({ marking: "parallel" });
    await pool.close();
    const queue = mutator.createQueue({ capacity: 1 });
    const refusals = [() => mutator.collect(), () => queue.pop()].map(
      messageOf,
    );
    const text = mutator.getString(root.ref);
    mutator.close();
    return { text, sweepers, refusals };
  },

  async consume({ heap, queue }) {
    const { Heap } = await import("../heap.ts");
    const { sum } = await import("../heap_fixture.ts");
    const mutator = Heap.attach(heap).mutator();
    let total = 0;
    for await (
      const root of await mutator.runAsync(() => mutator.attachQueue(queue))
    ) {
      (await mutator.allocAsync(0, 1000)).release();
      total += await mutator.runAsync(() => sum(mutator, root.ref));
      root.release();
    }
    mutator.close();
    return total;
  },
});
