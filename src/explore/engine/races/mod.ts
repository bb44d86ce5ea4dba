/**
 * Finds data races. `views.ts` and the `_methods.ts` files report each plain access to
 * `access_watcher.ts`, which checks it against the accesses and the writes that came before.
 */
import type { Hint } from "../../case.ts";
import type { ThreadParts } from "../thread_parts.ts";
import { AccessWatcher } from "./access_watcher.ts";
import { watchArrayMethods } from "./array_methods.ts";
import { watchBufferMethods } from "./buffer_methods.ts";
import { rangeOf } from "./hints.ts";
import { watchOtherMethods } from "./other_methods.ts";
import { addressOfView, watchBuffers, watchViews } from "./views.ts";

/** The library looks for a function under this key, to declare its own hints wherever it is used. */
const DECLARE_HINT = Symbol.for("quiesce.declareHint");

let watcher: AccessWatcher | undefined;

/** Replaces this worker's typed arrays, and whatever else reads or writes them. */
export function watchPlainAccesses(): void {
  watchViews();
  watchArrayMethods();
  watchBufferMethods();
  watchOtherMethods();
  Reflect.set(
    globalThis,
    DECLARE_HINT,
    (hint: Hint) => watcher?.declare(rangeOf(hint, addressOfView(hint.words))),
  );
}

/** The watcher for the thread that this worker is about to run, if races are wanted. */
export function createWatcher(parts: ThreadParts): AccessWatcher | undefined {
  if (parts.control.shadow.length === 0) return;
  watchBuffers(parts.memory.buffers);
  return watcher = new AccessWatcher(parts);
}
