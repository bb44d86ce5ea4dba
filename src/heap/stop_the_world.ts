/** How a mutator stops all the others for a collection, or joins one that has yet to begin. */
import { requestRound } from "../gc/collection_requests.ts";
import type { Steps } from "../wait/steps.ts";
import type { SafepointState } from "./safepoint_state.ts";

/**
 * How a mutator asks for the world to stop.
 *
 * - `inside`: it keeps the thread lock, and so resumes before the next collection can start. But
 *   it cannot give up once a collection that it has joined has begun.
 * - `parked`: it parks first, so that a timeout or an abort can end the call at any time.
 * - `at once`: it is inside and never joins another's collection, which suits a `try` form.
 */
export type StopMode = "inside" | "parked" | "at once";

/** Returns true if this thread ran `collect`, and false if another's collection served it. */
export function stopTheWorldSteps(
  state: SafepointState,
  method: string,
  mode: StopMode,
  collect: () => void,
): Steps<boolean> {
  return mode === "parked"
    ? parkAndRequestSteps(state, method, collect)
    : requestSteps(state, method, mode === "inside", collect);
}

function* requestSteps(
  state: SafepointState,
  method: string,
  mayJoin: boolean,
  collect: () => void,
): Steps<boolean> {
  let collected = false;
  let grant;
  try {
    grant = yield* requestRound(state.attachment, method, mayJoin);
    if (grant.isCollector) collect();
    collected = true;
    return grant.isCollector;
  } finally {
    grant?.end(collected);
    if (state.inside) state.onUnpark();
  }
}

/** It starts again if another task of this thread needs the heap meanwhile. */
function* parkAndRequestSteps(
  state: SafepointState,
  method: string,
  collect: () => void,
): Steps<boolean> {
  for (;;) {
    state.checkUsable(method);
    state.park();
    const request = requestSteps(state, method, true, collect);
    const collected = yield* state.pendingCalls.cancellable(request);
    if (collected !== undefined) return collected;
  }
}
