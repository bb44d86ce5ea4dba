/** What a timeout says of the ends that are in the way. */
import { OFFERED } from "../memory/thread_table.ts";
import type { PayloadType } from "../payload/types.ts";
import { POSITION } from "../ring/ring.ts";
import { blame, listIds } from "../wait/stall_warning.ts";
import type { AreaCore } from "./core.ts";
import { endIdOf, READER, WRITER } from "./end_table.ts";
import { isReservation, ownerOf } from "./reservation_stamps.ts";

/** The writer that keeps the next message from being published. */
export function describeWriterInTheWay<T extends PayloadType>(
  { writes, tables }: AreaCore<T>,
): string {
  const text =
    "where a writer is in the middle of a write or has an unpublished reservation";
  const stamp = writes.stampAt(writes.finished);
  if (!isReservation(stamp)) return text + writes.blameFront();
  const place = tables[WRITER].placeAt(ownerOf(stamp));
  return text + blame(
    [{ owner: place.owner, id: endIdOf(WRITER, place) }],
    "publish or abandon it",
  );
}

/** Whatever keeps the oldest slot from being used again. */
export function describeOldestSlot<T extends PayloadType>(
  core: AreaCore<T>,
): string {
  const { drops, readers, writes } = core;
  const oldest = drops.claimWord & POSITION;
  if (drops.finished !== oldest) {
    return `where a cleaner is still dropping${drops.blameFront()}`;
  }
  if (core.overwrites || writes.finished === oldest) {
    return describeWriterInTheWay(core);
  }
  const ends = readers.placesAt(oldest)
    .map((place) => ({ ...place, id: endIdOf(READER, place) }));
  const text = `whose oldest message is held by a reader${listIds("id", ends)}`;
  const offered = ends.find(({ status }) => status === OFFERED);
  return offered === undefined
    ? text + blame(ends, "read on, suspend or close")
    : `${text}. No thread has attached it: do so, or call evict(${offered.id})`;
}
