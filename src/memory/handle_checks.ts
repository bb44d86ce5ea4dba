/** Tells what was sent in place of a handle, and what to send. */
import { describe, refusal, tagOf } from "./checks.ts";

/** Where the handle of each kind comes from. */
const SOURCES: Readonly<Record<string, string>> = {
  Queue: "queue.handle",
  RefQueue: "queue.handle",
  AreaReader: "the result of reader.share()",
  RefReader: "the result of reader.share()",
  AreaWriter: "the result of writer.share()",
  RefWriter: "the result of writer.share()",
  GcGuard: "guard.handle",
  GcLock: "lock.handle",
  Heap: "heap.handle",
  Watch: "watch(worker).handle",
};

type Loose = Readonly<Record<string, unknown>>;

/** Throws unless `handle` is of `kind`, and its field `memory` has not been through JSON. */
export function checkHandle(
  action: string,
  kind: string,
  handle: unknown,
  memory: string,
): void {
  const fault = faultOf(action, kind, handle, memory);
  if (fault === undefined) return;
  throw new TypeError(
    `${fault}. Send ${SOURCES[kind]} with postMessage or in workerData`,
  );
}

function faultOf(
  action: string,
  kind: string,
  handle: unknown,
  memory: string,
): string | undefined {
  if (!isObject(handle)) {
    return refusal(action, "the handle must be an object", handle);
  }
  if (handle.kind === kind) {
    // JSON turns a buffer or a typed array into a plain object.
    return tagOf(handle[memory]) === "Object"
      ? `Cannot ${action}: the handle went through JSON, which cannot carry shared memory`
      : undefined;
  }
  if (isPrimitive(handle)) {
    return `Cannot ${action}: this is not a handle, but a primitive or a clone of one`;
  }
  // The `data` of a message event is not its own property.
  const inner = [...Object.keys(handle), "data"].find((key) =>
    kindOf(handle[key]) === kind
  );
  return inner === undefined
    ? refusal(action, `the handle's kind must be "${kind}"`, handle.kind)
    : `Cannot ${action}: this is not a handle, but has one as ${
      describe(inner)
    }`;
}

function isObject(value: unknown): value is Loose {
  return typeof value === "object" && value !== null;
}

function kindOf(value: unknown): unknown {
  return isObject(value) ? value.kind : undefined;
}

/** Each primitive has two of these, and its clone has nothing else. */
function isPrimitive(value: Loose): boolean {
  const keys = Object.keys(value);
  return keys.length === 2 &&
    keys.every((key) => ["handle", "id", "capacity", "maxBytes"].includes(key));
}
