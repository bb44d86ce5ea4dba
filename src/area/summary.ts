/** What `console.log` shows of the ends of an Area. */
import type { PayloadType } from "../payload/types.ts";
import type { End } from "./end.ts";
import type { ReaderCore } from "./reader_core.ts";

export function summarizeEnd<T extends PayloadType>(
  end: End<T>,
): { state: string } {
  const fixed = { id: end.id, capacity: end.core.ring.capacity };
  const state = end.closed ? "closed" : end.isEvicted ? "evicted" : "open";
  return { ...fixed, state };
}

export function summarizeReader<T extends PayloadType>(
  reader: ReaderCore<T>,
): object {
  const summary = summarizeEnd(reader.end);
  // The memory may hold something else by now.
  if (summary.state !== "open") return summary;
  // Not through `lag` and `done`, which may move the reader on.
  const { suspended, isAllWritten, missed, failure: { error } } = reader;
  const lag = suspended ? 0 : reader.countUnread(false);
  const done = isAllWritten && lag === 0;
  return {
    ...summary,
    state: suspended ? "suspended" : done ? "done" : "open",
    lag,
    missed,
    ...error && { failure: String(error) },
  };
}
