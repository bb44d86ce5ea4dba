/** A worker of the tour, which uses the blocking forms. */
import { AreaWriter, GcGuard, GcLock, Heap, Queue } from "@quiesce/quiesce";
import { nextMessage, parent } from "./threads.ts";
import { expect, type Share } from "./tour.ts";

const NODES = 5000;

function answerJobs({ counts, ...share }: Share): void {
  const answers = AreaWriter.attach(share.answers);
  const guard = GcGuard.attach(share.guard);
  const lock = GcLock.attach(share.lock);
  for (const job of Queue.attach(share.jobs)) {
    guard.acquireAsGc(() => counts[0]!++);
    while (!lock.collect(() => void counts[1]!++));
    answers.write(`№ ${job}`);
  }
  answers.close();
}

function collectAroundChain(heap: Heap): void {
  const mutator = heap.mutator();
  const head = mutator.root(mutator.alloc(1, 0));
  for (let count = 1; count < NODES; count++) {
    const node = mutator.alloc(1, 0);
    mutator.setRef(node, 0, head.ref);
    head.ref = node;
  }
  const { liveObjects, sweepers } = mutator.collect();
  expect("the chain is live", liveObjects >= NODES, true);
  expect("threads that marked", sweepers, 2);
  head.release();
  mutator.close();
}

nextMessage<Share>(parent()).then((share) => {
  answerJobs(share);
  collectAroundChain(Heap.attach(share.heap));
  return "done";
}).catch(String).then((verdict) => parent().postMessage(verdict));
parent().postMessage("ready");
