import type { Handle } from "../../mod.ts";
import type { Scene } from "../channels/client.ts";
import { createRoom, type Room } from "../oracles/exclusion.ts";

/** A guard or a lock, with the room that judges it. */
export interface GateSeat<Kind extends string> {
  readonly handle: Handle<Kind>;
  readonly room: Room;
}

/** A new guard or lock for `threads`. */
export function gateScene<Kind extends string>(
  kind: { create(options: { maxThreads: number }): { handle: Handle<Kind> } },
  threads: number,
): Scene<GateSeat<Kind>> {
  const { handle } = kind.create({ maxThreads: threads + 1 });
  const seats = new Array(threads).fill({ handle, room: createRoom() });
  // Whoever finds the room wrongly occupied throws at once, so nothing is left for the end.
  return { seats, check() {} };
}
