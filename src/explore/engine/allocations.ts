/**
 * The shared memory that `setup` allocates.
 *
 * `setup` runs for every schedule, but sleeping workers cannot be sent new buffers. So its nth
 * `new SharedArrayBuffer` or shared `new WebAssembly.Memory` gets the same one each time, zeroed.
 */
import { MAX_BUFFERS, MAX_BYTES } from "./address.ts";
import { callSite } from "./call_sites.ts";
import { beginSchedule } from "./intercept/thread_id.ts";
import { native } from "./natives.ts";
import { runSingleThreaded } from "./single_thread_platform.ts";

export type Allocation = SharedArrayBuffer | WebAssembly.Memory;

/** Gives `setup` its memory. `make` would make a new one. */
type Allocator = (byteLength: number, make: () => Allocation) => Allocation;

const WASM_PAGE_BYTES = 2 ** 16;

const RealSharedArrayBuffer = SharedArrayBuffer;
const RealMemory = WebAssembly.Memory;

export function bufferOf(allocation: Allocation): SharedArrayBuffer {
  return allocation instanceof RealMemory
    ? allocation.buffer as unknown as SharedArrayBuffer
    : allocation;
}

/** Memory cannot shrink again for the next schedule. */
export function forbidGrowth<T extends Allocation>(allocation: T): T {
  const grow = (): never => {
    throw new TypeError(
      "The memory of a case cannot grow; allocate all of it in setup",
    );
  };
  return Object.defineProperty(allocation, "grow", {
    value: grow,
    configurable: true,
  });
}

const moduleBuffers = new WeakSet<object>();

/** Notes the shared buffers that `load` makes. */
export async function noteModuleBuffers(
  load: () => Promise<unknown>,
): Promise<void> {
  globalThis.SharedArrayBuffer = new Proxy(RealSharedArrayBuffer, {
    construct(Real, args) {
      const buffer = Reflect.construct(Real, args);
      moduleBuffers.add(buffer);
      return buffer;
    },
  });
  await load().finally(() =>
    globalThis.SharedArrayBuffer = RealSharedArrayBuffer
  );
}

export function isFromModule(buffer: ArrayBufferLike): boolean {
  return moduleBuffers.has(buffer);
}

function withAllocator<T>(allocate: Allocator, setup: () => T): T {
  // The library allocates its select table only once in a schedule.
  beginSchedule();
  globalThis.SharedArrayBuffer = new Proxy(RealSharedArrayBuffer, {
    construct: (Real, [byteLength = 0, options]) =>
      allocate(byteLength, () => new Real(byteLength, options)),
  });
  WebAssembly.Memory = new Proxy(RealMemory, {
    construct(Real, [descriptor]) {
      const make = () => new Real(descriptor);
      if (!descriptor?.shared) return make();
      return allocate(Number(descriptor.initial) * WASM_PAGE_BYTES, make);
    },
  });
  try {
    return runSingleThreaded("setup", setup);
  } finally {
    globalThis.SharedArrayBuffer = RealSharedArrayBuffer;
    WebAssembly.Memory = RealMemory;
  }
}

/** What the first run of `setup` returned and allocated, and the line of each allocation. */
export interface FirstRun {
  readonly shared: unknown;
  readonly allocations: Allocation[];
  readonly sites: (string | undefined)[];
}

export function setUpFirst(setup: () => unknown): FirstRun {
  const allocations: Allocation[] = [];
  const sites: FirstRun["sites"] = [];
  const shared = withAllocator((byteLength, make) => {
    if (byteLength > MAX_BYTES || allocations.length === MAX_BUFFERS) {
      throw new RangeError(
        `setup may allocate ${MAX_BUFFERS} buffers of up to ${MAX_BYTES} bytes, received ${byteLength} bytes for buffer ${allocations.length}`,
      );
    }
    sites.push(callSite());
    allocations.push(forbidGrowth(make()));
    return allocations[allocations.length - 1];
  }, setup);
  return { shared, allocations, sites };
}

export function setUpAgain<T>(
  allocations: readonly Allocation[],
  setup: () => T,
): T {
  let next = 0;
  return withAllocator((byteLength) => {
    const allocation = allocations[next++];
    if (!allocation || bufferOf(allocation).byteLength !== byteLength) {
      throw new Error("setup must allocate the same buffers every time");
    }
    new native.Uint8Array(bufferOf(allocation)).fill(0);
    return allocation;
  }, setup);
}
