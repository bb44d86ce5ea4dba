/**
 * One thread sends the same tree again and again, and another reads it: ours by
 * reference, through a queue in the heap, and `postMessage` as plain objects.
 */
import type { HeapHandle, Mutator, RefQueueHandle } from "../../mod.ts";
import type { Benchmark, Case } from "../runner/benchmark.ts";
import { library } from "../runner/library.ts";
import { postMessages } from "../workloads/post_message.ts";
import { QUEUE_CAPACITY } from "../workloads/queue_transports.ts";
import {
  sameEnds,
  stream,
  type Transport,
} from "../workloads/message_stream.ts";
import { LEFT, RIGHT } from "../workloads/trees.ts";

const NODES = 10_000;

interface Node {
  readonly value: number;
  readonly left: Node | null;
  readonly right: Node | null;
}

/** How much of a tree the receiver sums, in each of its two forms. */
interface Reader {
  objects(node: Node | null): number;
  heap(mutator: Mutator, node: number): number;
}

const ONE_PATH: Reader = {
  objects: (node) => node ? node.value + ONE_PATH.objects(node.left) : 0,
  heap: (mutator, node) =>
    node &&
    mutator.getInt32(node, 0) +
      ONE_PATH.heap(mutator, mutator.getRef(node, LEFT)),
};

const EVERY_NODE: Reader = {
  objects: (node) =>
    node
      ? node.value + EVERY_NODE.objects(node.left) +
        EVERY_NODE.objects(node.right)
      : 0,
  heap(mutator, node) {
    let sum = 0;
    for (; node !== 0; node = mutator.getRef(node, RIGHT)) {
      const left = mutator.getRef(node, LEFT);
      sum += mutator.getInt32(node, 0) +
        (left && EVERY_NODE.heap(mutator, left));
    }
    return sum;
  },
};

/** The balanced tree of the values from `value` to `NODES`, numbered level by level. */
function treeFrom(value: number): Node | null {
  if (value > NODES) return null;
  return { value, left: treeFrom(2 * value), right: treeFrom(2 * value + 1) };
}

function copyInto(mutator: Mutator, node: Node | null): number {
  if (node === null) return 0;
  const copy = mutator.pushRoot(mutator.alloc(2, 4));
  mutator.setInt32(copy, 0, node.value);
  mutator.setRef(copy, LEFT, copyInto(mutator, node.left));
  mutator.setRef(copy, RIGHT, copyInto(mutator, node.right));
  return mutator.popRoot();
}

interface End {
  readonly heap: HeapHandle;
  readonly queue: RefQueueHandle;
}

function attach(end: End) {
  const mutator = library.Heap.attach(end.heap).mutator();
  return { mutator, queue: mutator.attachQueue(end.queue) };
}

/** The heap never fills, so no thread needs to park between iterations. */
function byReference(reader: Reader): Transport<End> {
  return {
    name: "quiesce",
    open(...sides) {
      const heap = library.Heap.create({ maxBytes: 2 ** 22 });
      const queue = heap.mutator().createQueue({ capacity: QUEUE_CAPACITY });
      return sameEnds({ heap: heap.handle, queue: queue.handle }, ...sides);
    },
    sender(end) {
      const { mutator, queue } = attach(end);
      const tree = mutator.pushRoot(copyInto(mutator, treeFrom(1)));
      return (first, end) => {
        for (let n = first; n < end; n++) queue.push(tree);
      };
    },
    receiver(end) {
      const { mutator, queue } = attach(end);
      return (count) => {
        let sum = 0;
        for (let i = 0; i < count; i++) {
          sum = (sum + reader.heap(mutator, queue.pop()!)) | 0;
        }
        return sum;
      };
    },
  };
}

function handoffCase(name: string, reader: Reader): Case {
  const tree = treeFrom(1);
  const checksum = (count: number) => Math.imul(count, reader.objects(tree));
  return {
    name,
    work: { nodes: NODES },
    threads: 2,
    subjects: [
      stream({ ...byReference(reader), checksum }),
      stream(
        postMessages({ make: () => tree, read: reader.objects, checksum }),
      ),
    ],
  };
}

export const handoff: Benchmark = {
  name: "handoff",
  summary: "A tree of 10,000 nodes sent by reference, beside postMessage",
  cases: () => [
    handoffCase("one path read", ONE_PATH),
    handoffCase("every node read", EVERY_NODE),
  ],
};
