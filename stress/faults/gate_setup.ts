import type { Handle } from "../../mod.ts";
import type { Setup } from "../channels/client.ts";
import {
  createExclusionOracle,
  type ExclusionOracle,
} from "../oracles/exclusion.ts";

/** A guard or a lock, with its exclusion oracle. */
export interface GateInput<Kind extends string> {
  readonly handle: Handle<Kind>;
  readonly oracle: ExclusionOracle;
}

/** A new guard or lock for `threads`. */
export function setUpGate<Kind extends string>(
  kind: { create(options: { maxThreads: number }): { handle: Handle<Kind> } },
  threads: number,
): Setup<GateInput<Kind>> {
  const { handle } = kind.create({ maxThreads: threads + 1 });
  const inputs = new Array(threads).fill({
    handle,
    oracle: createExclusionOracle(),
  });
  // The oracle throws as soon as it sees an overlap, so nothing is left to check at the end.
  return { inputs, check() {} };
}
