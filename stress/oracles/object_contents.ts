/**
 * The oracle for "keeps its contents": objects that vouch for themselves.
 *
 * A parcel's bytes follow from its id, and it holds the id of each child. So a
 * parcel that was freed and overwritten is found out, even by another parcel.
 *
 * | bytes           | meaning                  |
 * | --------------- | ------------------------ |
 * | 0               | the id                   |
 * | 4 to 4 × (n+1)  | the ids of n children    |
 * | the rest        | a pattern made of the id |
 */
import type { Mutator } from "../../mod.ts";
import { scramble } from "../../src/harness/random.ts";
import { Violation } from "./violation.ts";

/** The pattern is sampled, so that a large parcel costs little more than a small one. */
const PATTERN_WORDS = 4;

function patternStep(fillBytes: number): number {
  return 4 * Math.max(1, Math.floor(fillBytes / 4 / PATTERN_WORDS));
}

/** A new parcel with room for `children`, all of which `adopt` must then fill. */
export function allocParcel(
  mutator: Mutator,
  id: number,
  children: number,
  fillWords: number,
): number {
  const start = 4 * (1 + children);
  const end = start + 4 * fillWords;
  const parcel = mutator.alloc(children, end);
  mutator.setInt32(parcel, 0, id);
  for (let at = end - 4; at >= start; at -= patternStep(end - start)) {
    mutator.setInt32(parcel, at, scramble(id + at));
  }
  return parcel;
}

/** Runs `read`, which the heap refuses if `parcel`, or one below it, has been freed. */
function reading(parcel: number, read: () => number): number {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new Violation(
      `lost: object ${parcel} is no whole parcel any more (${error})`,
    );
  }
}

export function idOf(mutator: Mutator, parcel: number): number {
  return reading(parcel, () => mutator.getInt32(parcel, 0));
}

export function adopt(
  mutator: Mutator,
  parent: number,
  slot: number,
  child: number,
): void {
  mutator.setRef(parent, slot, child);
  mutator.setInt32(parent, 4 * (1 + slot), idOf(mutator, child));
}

/** Checks that `parcel` is still `id`, and all below it likewise. Returns how many that is. */
export function checkParcel(
  mutator: Mutator,
  parcel: number,
  id: number,
): number {
  return reading(parcel, () => checkFrom(mutator, parcel, id));
}

function checkFrom(mutator: Mutator, parcel: number, id: number): number {
  const children = mutator.getInt32(parcel, 0) === id
    ? mutator.refCount(parcel)
    : -1;
  const start = 4 * (1 + children);
  const end = mutator.byteCount(parcel);
  let intact = children >= 0;
  for (
    let at = end - 4;
    intact && at >= start;
    at -= patternStep(end - start)
  ) {
    intact = mutator.getInt32(parcel, at) === scramble(id + at);
  }
  if (!intact) {
    throw new Violation(
      `lost: object ${parcel} was reachable, but no longer holds parcel ${id}`,
    );
  }
  let count = 1;
  for (let slot = 0; slot < children; slot++) {
    const childId = mutator.getInt32(parcel, 4 * (1 + slot));
    const child = mutator.getRef(parcel, slot);
    count += checkFrom(mutator, child, childId);
  }
  return count;
}

/** Builds a full binary tree of parcels, and returns its unrooted top. */
export function growTree(mutator: Mutator, id: number, depth: number): number {
  const children = depth > 1 ? 2 : 0;
  const parent = mutator.pushRoot(allocParcel(mutator, id, children, 2));
  for (let slot = 0; slot < children; slot++) {
    adopt(
      mutator,
      parent,
      slot,
      growTree(mutator, scramble(2 * id + slot), depth - 1),
    );
  }
  return mutator.popRoot();
}
