/**
 * Workers that share a tree: each gets the same search tree by reference, adds nodes to it with
 * nothing copied and no lock, and makes garbage that is collected meanwhile.
 */
import { once } from "node:events";
import { isMainThread, Worker, workerData } from "node:worker_threads";
import {
  Heap,
  type HeapHandle,
  type Mutator,
  type RefQueueHandle,
} from "@quiesce/quiesce";

const WORKERS = 4;
const KEYS = 10_007;
const [LEFT, RIGHT] = [0, 1];

interface Task {
  heap: HeapHandle;
  trees: RefQueueHandle;
  step: number;
}

function makeNode(mutator: Mutator, key: number): number {
  const node = mutator.alloc(2, 4);
  mutator.setInt32(node, 0, key);
  return node;
}

/** Only `makeNode` can collect, so the bare references after it need no roots. */
function insert(mutator: Mutator, top: number, key: number): void {
  const node = makeNode(mutator, key);
  for (let at = top; at !== 0;) {
    const here = mutator.getInt32(at, 0);
    // Another worker was first, and this node is garbage.
    if (here === key) return;
    at = mutator.compareExchangeRef(at, key < here ? LEFT : RIGHT, 0, node);
  }
}

function size(mutator: Mutator, node: number): number {
  if (node === 0) return 0;
  return 1 + size(mutator, mutator.getRef(node, LEFT)) +
    size(mutator, mutator.getRef(node, RIGHT));
}

function work({ heap, trees, step }: Task): void {
  const mutator = Heap.attach(heap).mutator();
  const top = mutator.pushRoot(mutator.attachQueue(trees).pop()!);
  for (let i = 0; i < KEYS; i++) insert(mutator, top, i * step % KEYS);
  mutator.close();
}

async function main(): Promise<void> {
  const heap = Heap.create({ maxBytes: 512 * 1024 });
  const mutator = heap.mutator();
  const tree = mutator.root(makeNode(mutator, 5000));
  const trees = mutator.createQueue({ capacity: WORKERS });
  const exits = Array.from({ length: WORKERS }, (_, i) => {
    trees.push(tree.ref);
    const workerData: Task = {
      heap: heap.handle,
      trees: trees.handle,
      step: 6180 + 101 * i,
    };
    return once(new Worker(new URL(import.meta.url), { workerData }), "exit");
  });

  // Without `idle`, the workers' collections would wait for this thread.
  await mutator.idle(Promise.all(exits));
  console.log(`${size(mutator, tree.ref)} keys`);
  console.log(`${mutator.collect().liveObjects} objects live`);
  tree.release();
  console.log(`${mutator.collect().liveObjects} objects live`);
  mutator.close();
}

if (isMainThread) await main();
else work(workerData);
