/**
 * Open reservations, noted in their own slots' stamps so that a survivor can find a dead writer's.
 *
 * The first slot's stamp holds the writer's index in its table; if there is a second slot, its stamp
 * holds the length. Neither has a flag bit set, so the sequences ignore both.
 */
import { NO_NOTE } from "../ring/claim_notes.ts";
import type { RepairedSequence } from "../ring/repair.ts";
import { FLAGS, type Ring } from "../ring/ring.ts";
import type { EventCount } from "../wait/event_count.ts";

const IS_OWNER = 4;
const IS_SINGLE = 8;
const OWNER_SHIFT = 4;
const LENGTH_SHIFT = 3;

/** The parts of an Area that reservations need. */
interface Core {
  readonly stamps: Int32Array;
  readonly ring: Ring;
  readonly room: EventCount;
  readonly writes: RepairedSequence;
}

/** Whether `stamp` is that of an open reservation. */
export function isReservation(stamp: number): boolean {
  return (stamp & (IS_OWNER | FLAGS)) === IS_OWNER;
}

/** The index of the writer whose reservation has `stamp`. */
export function ownerOf(stamp: number): number {
  return stamp >> OWNER_SHIFT;
}

/** The stamp of a reservation of `length` slots by the writer at `owner`. */
export function stampOf(owner: number, length: number): number {
  return (owner << OWNER_SHIFT) | IS_OWNER | (length > 1 ? 0 : IS_SINGLE);
}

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
  Atomics.store(stamps, ring.slotOf(start), stampOf(owner, length));
}

/** Gives a reservation's slots back at once if no later one has been made, and else leaves a hole. */
export function abandonReservation(
  { stamps, ring, room, writes }: Core,
  note: Int32Array,
  start: number,
  length: number,
): void {
  const end = ring.advance(start, length);
  // A repair must see the note, or else this must see that a repair may be under way.
  Atomics.store(note, 0, start + writes.noteOffset);
  if (!writes.isDamaged) {
    Atomics.store(stamps, ring.slotOf(start), 0);
    if (writes.exchangeClaim(end, start) === end) {
      writes.withdrawNote(note);
      room.wake();
      return;
    }
  }
  writes.finishByStamp(start, end, true);
  note[0] = NO_NOTE;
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
    writes.finishByStamp(start, ring.advance(start, length), true);
  }
}
