/**
 * A CAS in WebAssembly, which V8 calls in two thirds of the time of `Atomics.compareExchange`. Both
 * are sequentially consistent, so threads may mix them on one word.
 *
 * It is for Deno and Node. On Bun it is slower, a page's policy may forbid compiling it, and the
 * explorer cannot see into it. Only a queue with one thread on a side uses it: there it makes a whole
 * call at least 1.3 times as fast, which it does not in the general queue or an Area.
 */
import { builtin } from "./builtin.ts";
import { IS_BUN } from "./inlining.ts";
import { IS_EXPLORED } from "./this_thread.ts";

/** Like `Atomics.compareExchange`, on the word at `byteOffset` of one memory. */
export type CompareExchange = (
  byteOffset: number,
  expected: number,
  replacement: number,
) => number;

/** A shared `WebAssembly.Memory`. */
export interface SharedMemory {
  readonly buffer: ArrayBufferLike;
}

const PAGE_BYTES = 2 ** 16;
/** Each memory reserves gigabytes of addresses, which the program may need for its own. */
const MOST_MEMORIES = 64;

// deno-fmt-ignore
const MODULE_BYTES = [
  0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0,
  // (type (func (param i32 i32 i32) (result i32)))
  1, 8, 1, 0x60, 3, 0x7f, 0x7f, 0x7f, 1, 0x7f,
  // (import "e" "m" (memory 1 65536 shared))
  2, 11, 1, 1, 0x65, 1, 0x6d, 2, 3, 1, 0x80, 0x80, 4,
  // (func (export "f") (type 0)
  3, 2, 1, 0,
  7, 5, 1, 1, 0x66, 0, 0,
  //   (i32.atomic.rmw.cmpxchg (local.get 0) (local.get 1) (local.get 2)))
  10, 14, 1, 12, 0, 0x20, 0, 0x20, 1, 0x20, 2, 0xfe, 0x48, 2, 0, 0x0b,
];

const IS_FASTER = !IS_BUN && !IS_EXPLORED &&
  builtin("node:worker_threads") !== undefined;

let module: WebAssembly.Module | undefined;
let memories = 0;
const collected = new FinalizationRegistry(() => memories--);
const functions = new WeakMap<SharedMemory, CompareExchange>();

/** A zeroed memory of at least `byteLength` bytes, if that is faster here and can be had. */
export function tryAllocateMemory(
  byteLength: number,
): SharedMemory | undefined {
  if (!IS_FASTER || memories === MOST_MEMORIES) return undefined;
  const pages = Math.ceil(byteLength / PAGE_BYTES);
  try {
    const memory = new WebAssembly.Memory({
      initial: pages,
      maximum: pages,
      shared: true,
    });
    memories++;
    collected.register(memory.buffer, undefined);
    return memory;
  } catch {
    // There is no WebAssembly, or there are no addresses left.
    return undefined;
  }
}

/** The CAS of `memory`, if that holds `buffer` and this thread can use it. */
export function compareExchangeOf(
  memory: SharedMemory | undefined,
  buffer: ArrayBufferLike,
): CompareExchange | undefined {
  if (!IS_FASTER || memory?.buffer !== buffer) return undefined;
  try {
    if (!functions.has(memory)) {
      module ??= new WebAssembly.Module(new Uint8Array(MODULE_BYTES));
      const imports = { e: { m: memory as WebAssembly.Memory } };
      const { f } = new WebAssembly.Instance(module, imports).exports;
      functions.set(memory, f as CompareExchange);
    }
    return functions.get(memory);
  } catch {
    return undefined;
  }
}
