/**
 * Gets the marking loop compiled before a pool's first marking, which would otherwise take up to
 * twice as long as a serial one: a new worker starts in the interpreter, and the code of a thread
 * that has only marked alone is thrown away when it first meets another sweeper's page.
 */
import { blankMarks } from "./marks.ts";
import type { ObjectModel } from "./object_model.ts";
import { Tracer } from "./tracer.ts";

const OBJECTS = 2 ** 14;
/** About 30 ms of marking. A heap of fewer objects than these rounds mark gets fewer. */
const MOST_ROUNDS = 200;

/** V8 takes a field for constant until it changes, so the stack must grow and be split once. */
const OPTIONS = { index: 0, count: 2, stackSize: 1, forwardBatch: 1 };
/** Short, since the engines count calls too. */
const QUANTUM = 256;

/**
 * Traces a graph of its own, laid out like `heap`, and yields after each short round. It leaves the
 * rest of a sweeper cold: V8 would compile that again in the first marking, on the cores that mark.
 */
export function* warmUp(heap: ObjectModel): Generator<void> {
  const rounds = Math.min(MOST_ROUNDS, Math.floor(heap.marks.length / OBJECTS));
  if (rounds === 0) return;
  const model = sampleLike(heap);
  const tracer = new Tracer(model, OPTIONS);
  const stolen = new Int32Array(1);
  tracer.forwards = true;
  for (let round = 0; round < rounds; round++) {
    blankMarks(model, OPTIONS.count);
    tracer.visit(1);
    while (tracer.hasWork) {
      tracer.trace(QUANTUM);
      tracer.foreignCount = 0;
      if (round === 0 && tracer.split(stolen) > 0) tracer.push(stolen[0]);
    }
    yield;
  }
}

function shared(bytes: number): SharedArrayBuffer {
  return new SharedArrayBuffer(bytes);
}

/** A tree that takes every branch of the loop. Its last page is another sweeper's. */
function sampleLike(
  { stride, headerWords, pageShift }: ObjectModel,
): ObjectModel {
  const pages = OBJECTS >> pageShift;
  const words = new Int32Array(shared(4 * OBJECTS * stride));
  const owners = new Uint16Array(shared(2 * pages)).fill(1, -1);
  for (let ref = 1; ref < OBJECTS; ref++) {
    const children = 2 * ref < OBJECTS ? [2 * ref, 2 * ref + 1] : [0, 0];
    const marked = ref >> 1;
    if (ref % 4 === 0) children.push(marked);
    else if (children[0] === 0 && ref % 4 < 3) children[ref % 4 - 1] = marked;
    words[ref * stride] = children.length;
    words.set(children, ref * stride + headerWords);
  }
  const marks = new Uint8Array(shared(OBJECTS));
  return { words, stride, headerWords, marks, owners, pageShift };
}
