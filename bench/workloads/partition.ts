/** Dividing work among threads. */
import type { Seat } from "../runner/benchmark.ts";

/** Where the share of `seat` begins among `total` units. */
export function shareStart(total: number, { index, count }: Seat): number {
  return Math.floor(total * index / count);
}

/** How many of `total` units are for `seat`. Shares differ by one at most. */
export function shareSize(total: number, seat: Seat): number {
  const next = { index: seat.index + 1, count: seat.count };
  return shareStart(total, next) - shareStart(total, seat);
}
