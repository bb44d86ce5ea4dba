/** Looks through what `setup` returned: what it holds, and whether each thread can have a copy. */
import { type Allocation, bufferOf } from "./allocations.ts";

/** One of the objects in the result of `setup`. */
export interface Part {
  /** Such as `queue.words`. */
  readonly path: string;
  readonly value: object;
  /** Whether it lies within something that is not plain data. */
  readonly isInstanceState: boolean;
}

const ATTACH = "its handle, and attach that in each thread";
const SHARE = "the result of its share(), and attach that in one thread";

/** The library's objects that stand for one thread, and what to return instead of each. */
const ONE_THREAD_ONLY = new Map([
  ["GcGuard", ATTACH],
  ["GcLock", ATTACH],
  ["RefQueue", ATTACH],
  ["AreaReader", SHARE],
  ["AreaWriter", SHARE],
  ["RefReader", SHARE],
  ["RefWriter", SHARE],
  ["Mutator", "its heap, and call heap.mutator() in each thread"],
]);

/** The buffer that `value` is or views, if it is memory of any kind. */
export function bufferBehind(value: unknown): ArrayBufferLike | undefined {
  if (value instanceof SharedArrayBuffer || value instanceof ArrayBuffer) {
    return value;
  }
  const isView = ArrayBuffer.isView(value) ||
    value instanceof WebAssembly.Memory;
  return isView ? value.buffer : undefined;
}

/** Whether the copy that `CaseMemory` makes of `value` is of the same class. */
function isPlain(value: object): boolean {
  if (bufferBehind(value) === undefined) {
    return [Object.prototype, Array.prototype, null]
      .includes(Object.getPrototypeOf(value));
  }
  return !ArrayBuffer.isView(value) ||
    Reflect.get(globalThis, value.constructor.name) === value.constructor &&
      !(value instanceof Uint8Array && "readInt8" in value);
}

/** The parts of `shared`, and whether they are all plain data, with no cycle. */
export function partsOf(shared: unknown): { parts: Part[]; isPlain: boolean } {
  const found = { parts: [] as Part[], isPlain: true };
  const visited = new Map<unknown, "open" | "done">();
  function visit(value: unknown, path: string, isInstanceState: boolean): void {
    if (visited.get(value) === "open" || typeof value === "symbol") {
      found.isPlain = false;
    }
    if (Object(value) !== value || visited.has(value)) return;
    const object = value as object;
    found.parts.push({ path, value: object, isInstanceState });
    found.isPlain &&= isPlain(object);
    if (bufferBehind(object) !== undefined) return;
    visited.set(object, "open");
    const fields = object instanceof Map ? object : Object.entries(object);
    for (const [key, field] of fields) {
      // A handle is better known by its own name than by that of its buffer.
      const step = key === "buffer" ? "" : String(key);
      const inner = path && step ? `${path}.${step}` : path + step;
      visit(field, inner, isInstanceState || !isPlain(object));
    }
    visited.set(object, "done");
  }
  visit(shared, "", false);
  return found;
}

/** Throws for a part that the threads could not share as they expect to. */
export function checkParts(
  parts: readonly Part[],
  allocations: readonly Allocation[],
): void {
  const buffers: ArrayBufferLike[] = allocations.map(bufferOf);
  for (const { path, value, isInstanceState } of parts) {
    const place = path === "" ? "" : ` as ${path}`;
    const kind = value.constructor?.name;
    const isOurs = Symbol.dispose in value &&
      ("id" in value || "handle" in value);
    if (isOurs && ONE_THREAD_ONLY.has(kind)) {
      throw new TypeError(
        `setup returned a ${kind}${place}, which belongs to one thread; return ${
          ONE_THREAD_ONLY.get(kind)
        }`,
      );
    }
    const buffer = bufferBehind(value);
    if (buffer === undefined || buffers.includes(buffer)) continue;
    if (isInstanceState && buffer instanceof ArrayBuffer) continue;
    throw new TypeError(
      `memory that setup returns${place} must come from a \`new SharedArrayBuffer\` inside setup, or from a \`new WebAssembly.Memory({ initial, maximum, shared: true })\` there`,
    );
  }
}
