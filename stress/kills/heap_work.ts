/** What a mutator does in `fault-kill`: it grows, roots, sends and checks trees, and collects. */
import { Heap, type HeapHandle, type Mutator } from "../../mod.ts";
import type {
  RefQueueHandle,
  RefReaderHandle,
  RefWriterHandle,
} from "../../mod.ts";
import { collectYoung } from "../../src/internal.ts";
import { park } from "../faults/heap_setup.ts";
import { type Ledger, receiving, sending } from "../oracles/ledger.ts";
import { messageId } from "../oracles/message_id.ts";
import {
  allocNode,
  checkNode,
  growTree,
  idOf,
  setChild,
} from "../oracles/object_contents.ts";
import { SenderOrder } from "../oracles/sender_order.ts";
import type { Member, Work } from "./target.ts";

const KEPT_TREES = 8;
const KEPT_DEPTH = 5;
const SENT_DEPTH = 2;
/** The last is larger than a page. */
const FILL_WORDS = [2, 40, 200, 4000];
const COLLECT_CHANCE = 0.03;
/** Only victims sleep on a channel: if all threads did, none would be left to wake them. */
const SLEEP_CHANCE = 0.1;

export interface HeapInput {
  readonly heap: HeapHandle;
  readonly queue: RefQueueHandle;
  readonly writer: RefWriterHandle;
  readonly reader: RefReaderHandle;
  /** For the queue. */
  readonly ledger: Ledger;
}

/** Checks the tree that a channel gave, if any, and returns its id in a list. */
export function idsOfTree(
  mutator: Mutator,
  tree: number | undefined,
  order: SenderOrder,
): number[] {
  if (tree === undefined) return [];
  const id = idOf(mutator, tree);
  checkNode(mutator, tree, id);
  order.see(id);
  return [id];
}

export function mutate(input: HeapInput, member: Member): Work {
  const { self, thread, threads } = member;
  const { random } = self;
  const heap = Heap.attach(input.heap);
  const mutator = heap.mutator();
  const queue = mutator.attachQueue(input.queue);
  const writer = mutator.attachWriter(input.writer);
  const reader = mutator.attachReader(input.reader);
  const [popOrder, readOrder] = [
    new SenderOrder(threads),
    new SenderOrder(threads),
  ];
  let written = 0;

  const sleeps = () => member.isVictim && random.chance(SLEEP_CHANCE);
  const keepTree = () => {
    const id = random.uint32() | 0;
    return { id, root: mutator.root(growTree(mutator, id, KEPT_DEPTH)) };
  };
  const kept = Array.from({ length: KEPT_TREES }, keepTree);
  // It waits for the others to join, who may have to collect.
  park(mutator);
  const checkKept = ({ id, root }: typeof kept[number]) =>
    self.count("objects checked", checkNode(mutator, root.ref, id));

  const calls: (() => boolean)[] = [
    function replaceTree() {
      const index = random.below(KEPT_TREES);
      checkKept(kept[index]);
      kept[index].root.release();
      kept[index] = keepTree();
      return true;
    },
    function replaceBranch() {
      const { root } = random.pick(kept);
      const branch = growTree(mutator, random.uint32() | 0, SENT_DEPTH);
      setChild(mutator, root.ref, random.below(2), branch);
      return true;
    },
    function makeGarbage() {
      allocNode(mutator, thread, 0, random.pick(FILL_WORDS));
      return true;
    },
    function push() {
      return 0 < sending(input.ledger, thread, 1, ([id]) => {
        const tree = growTree(mutator, id, SENT_DEPTH);
        if (!sleeps()) return +queue.tryPush(tree);
        queue.push(tree);
        return 1;
      });
    },
    function pop() {
      const take = () =>
        idsOfTree(mutator, sleeps() ? queue.pop() : queue.tryPop(), popOrder);
      return receiving(input.ledger, thread, 1, take).length > 0;
    },
    function write() {
      const id = messageId(threads, thread, written++);
      return writer.tryWrite(growTree(mutator, id, SENT_DEPTH));
    },
    function read() {
      let count = 0;
      while (
        count < reader.capacity &&
        idsOfTree(mutator, reader.tryRead(), readOrder).length > 0
      ) count++;
      return count > 0;
    },
  ];
  return {
    step() {
      if (!random.chance(COLLECT_CHANCE)) return random.pick(calls)();
      const marking = random.pick(["serial", "parallel", undefined] as const);
      if (marking === undefined) collectYoung(mutator);
      else mutator.collect({ marking });
      return true;
    },
    finish() {
      mutator.collect();
      kept.forEach(checkKept);
      heap[Symbol.dispose]();
    },
  };
}
