/**
 * Turns scripts over a heap into a case. The heap is checked, so that a reference which was freed
 * throws where it is used, and it must be empty once every mutator has closed.
 */
import assert from "node:assert/strict";
import { Heap, type HeapHandle, type HeapOptions } from "../../../mod.ts";
import type { Mutator, RefQueue, RefReader, RefWriter } from "../../../mod.ts";
import type { Case, Thread } from "../../../src/explore/case.ts";
import { mapScripts } from "./scripts.ts";
import { sharedWords } from "../../../src/harness/shared_words.ts";

/** Eight pages: each ring, each thread's roots and each thread's objects take one. */
const HEAP_BYTES = 8 * 12 * 1024;

/** A parent and its child, which both hold `value`. Only the parent is returned, and not rooted. */
export function makePair(mutator: Mutator, value: number): number {
  const child = mutator.pushRoot(mutator.alloc(1, 4));
  const parent = mutator.alloc(1, 4);
  mutator.setRef(parent, 0, mutator.popRoot());
  for (const ref of [parent, child]) mutator.setInt32(ref, 0, value);
  return parent;
}

export function checkPair(
  mutator: Mutator,
  parent: number | undefined,
  value: number,
): void {
  assert(parent !== undefined, `pair ${value} did not arrive`);
  for (const ref of [parent, mutator.getRef(parent, 0)]) {
    assert(mutator.getInt32(ref, 0) === value, `pair ${value} was overwritten`);
  }
}

export interface HeapShared<Extra> {
  readonly heap: HeapHandle;
  readonly syncWords: Int32Array;
  readonly extra: Extra;
}

/** A script receives its thread's mutator, and what {@linkcode HeapSetup.open} returned for it. */
export type HeapScript<Opened> = (
  mutator: Mutator,
  opened: Opened,
  thread: Thread,
) => unknown;

export interface HeapSetup<Extra, Opened> {
  readonly options?: Partial<HeapOptions>;
  /** Runs in `setup`. Its result becomes {@linkcode HeapShared.extra}. */
  prepare(mutator: Mutator, heap: Heap): Extra;
  /** Runs in each thread, before its script. */
  open(mutator: Mutator, shared: HeapShared<Extra>): Opened;
  /** Runs after all threads, and gives up what `prepare` has left alive. */
  finish?(mutator: Mutator, extra: Extra): void;
}

/** `others` are threads that get no mutator. */
export function heapCase<Extra, Opened>(
  { options, prepare, open, finish }: HeapSetup<Extra, Opened>,
  scripts: Readonly<Record<string, HeapScript<Opened>>>,
  others: Case<HeapShared<Extra>>["threads"] = {},
): Case<HeapShared<Extra>> {
  return {
    setup() {
      const heap = Heap.create({
        maxBytes: HEAP_BYTES,
        maxThreads: Object.keys({ ...scripts, ...others }).length,
        checked: true,
        ...options,
      });
      const mutator = heap.mutator();
      const extra = prepare(mutator, heap);
      mutator.close();
      return { heap: heap.handle, syncWords: sharedWords(2), extra };
    },
    threads: {
      ...mapScripts(scripts, (script) => (shared, thread) => {
        const [mutator, opened] = thread.uninterrupted(() => {
          const mutator = Heap.attach(shared.heap).mutator();
          return [mutator, open(mutator, shared)] as const;
        });
        const close = () => thread.uninterrupted(() => mutator.close());
        const result = script(mutator, opened, thread);
        return result instanceof Promise ? result.then(close) : close();
      }),
      ...others,
    },
    check({ heap, extra }) {
      const mutator = Heap.attach(heap).mutator();
      finish?.(mutator, extra);
      const live = mutator.tryCollect()?.liveObjects;
      mutator.close();
      assert(live !== undefined, "a thread was left in the heap");
      assert(live === 0, `${live} objects were never freed`);
    },
  };
}

/** Every thread has a queue open, which holds a pair of `queued` if that is given. */
export function throughQueue(
  queued?: number,
  capacity = 1,
): HeapSetup<RefQueue["handle"], RefQueue> {
  return {
    prepare(mutator) {
      const queue = mutator.createQueue({ capacity });
      if (queued !== undefined) queue.push(makePair(mutator, queued));
      return queue.handle;
    },
    open: (mutator, { extra }) => mutator.attachQueue(extra),
  };
}

interface AreaHandles {
  readonly writer: ReturnType<RefWriter["share"]>;
  readonly reader: ReturnType<RefReader["share"]>;
}

/** An Area of one slot, whose ends the threads attach themselves. */
export const THROUGH_AREA: HeapSetup<AreaHandles, AreaHandles> = {
  prepare(mutator) {
    const { writer, reader } = mutator.createArea({
      capacity: 1,
      maxReaders: 2,
      maxThreads: 2,
    });
    return { writer: writer.share(), reader: reader.share() };
  },
  open: (_mutator, { extra }) => extra,
};

/** More than a card holds, so that the first and the last of them lie in different ones. */
export const OLD_SLOTS = 200;

/** Every thread is given one old object of `OLD_SLOTS` null references, which a queue keeps alive. */
export const WITH_OLD_OBJECT: HeapSetup<
  { readonly old: number; readonly queue: RefQueue["handle"] },
  number
> = {
  prepare(mutator) {
    const queue = mutator.createQueue({ capacity: 1 });
    const old = mutator.alloc(OLD_SLOTS, 0);
    queue.push(old);
    mutator.collect();
    return { old, queue: queue.handle };
  },
  open: (_mutator, { extra }) => extra.old,
  finish(mutator, { queue: handle }) {
    const queue = mutator.attachQueue(handle);
    queue.tryPop();
    queue[Symbol.dispose]();
  },
};

export const NO_CHANNEL: HeapSetup<null, HeapShared<null>> = {
  prepare: () => null,
  open: (_mutator, shared) => shared,
};

/** Making a pair is not under test, and takes many steps before the handoff. */
export function pair(mutator: Mutator, thread: Thread, value: number): number {
  return thread.uninterrupted(() => makePair(mutator, value));
}
