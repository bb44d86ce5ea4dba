/**
 * Open reservations, noted in their own slots' stamps so that a survivor can find a dead writer's.
 *
 * The first slot's stamp holds the writer's entry in its map; if there is a second slot, its stamp
 * holds the length. Neither has a flag bit set, so the sequences ignore both.
 */
import type { PayloadType } from "../payload/types.ts";
import type { AreaCore } from "./core.ts";

const IS_OWNER = 4;
const IS_SINGLE = 8;
const OWNER_SHIFT = 4;
const LENGTH_SHIFT = 3;

type Core = Pick<AreaCore<PayloadType>, "stamps" | "ring" | "room" | "writes">;

/** Notes that the writer at `owner` has claimed `length` slots from `start`. */
export function noteReservation(
  { stamps, ring }: Core,
  owner: number,
  start: number,
  length: number,
): void {
  if (length > 1) {
    const second = ring.slotOf(ring.advance(start, 1));
    Atomics.store(stamps, second, length << LENGTH_SHIFT);
  }
  const stamp = (owner << OWNER_SHIFT) | IS_OWNER |
    (length > 1 ? 0 : IS_SINGLE);
  Atomics.store(stamps, ring.slotOf(start), stamp);
}

/** Publishes a reservation whose slots are all filled. */
export function publishReservation(
  { stamps, ring, writes }: Core,
  start: number,
  length: number,
): void {
  Atomics.store(stamps, ring.slotOf(start), 0);
  writes.finish(start, ring.advance(start, length));
}

/** Gives a reservation's slots back at once if no later one has been made, and else leaves a hole. */
export function abandonReservation(
  { stamps, ring, room, writes }: Core,
  start: number,
  length: number,
): void {
  const end = ring.advance(start, length);
  Atomics.store(stamps, ring.slotOf(start), 0);
  if (writes.exchangeClaim(end, start) === end) room.wake();
  else writes.finishHole(start, end);
}

/** Turns every open reservation of the writer at `owner` into a hole. It makes no more calls. */
export function abandonAllOf(
  { stamps, ring, writes }: Core,
  owner: number,
): void {
  const wanted = (owner << OWNER_SHIFT) | IS_OWNER;
  const first = writes.finished;
  // Open reservations hold `finished` back, so they all lie within one lap of it.
  const slots = Math.min(ring.distance(first, writes.claimWord), ring.capacity);
  for (let i = 0; i < slots; i++) {
    const slot = ring.slotOf(ring.advance(first, i));
    const stamp = Atomics.load(stamps, slot);
    if ((stamp & ~IS_SINGLE) !== wanted) continue;
    // `first` may be laps old by now; a cursor read after the stamp cannot be.
    const front = writes.finished;
    const ahead = (slot - ring.slotOf(front) + ring.capacity) % ring.capacity;
    const start = ring.advance(front, ahead);
    const length = stamp & IS_SINGLE
      ? 1
      : Atomics.load(stamps, ring.slotOf(ring.advance(start, 1))) >>
        LENGTH_SHIFT;
    writes.finishHole(start, ring.advance(start, length));
  }
}
