/** The options that a queue and an Area share, and their checks. */
import { checkInteger, checkOptions, refusal } from "../memory/checks.ts";
import { PLACEMENT_OPTIONS, type PlacementOptions } from "../memory/region.ts";
import { BYTES, PAYLOAD_TYPES, slotBytesOf } from "../payload/types.ts";
import type { PayloadType, Shape } from "../payload/types.ts";
import type { FailureOptions } from "./failure.ts";
import { MAX_CAPACITY } from "./ring.ts";

/** The options that a queue and an Area share. */
export interface RingOptions<T extends PayloadType>
  extends PlacementOptions, FailureOptions {
  /** How many values it holds, exactly: from 1 to 2^26. */
  capacity: number;
  /** What the values are. */
  type: T;
  /** The size of the largest value. Required for `bytes`, `string` and `json`, and only for those. */
  maxValueBytes?: number;
}

/** The names of the {@linkcode RingOptions}. */
export const RING_OPTIONS: readonly string[] = [
  "capacity",
  "type",
  "maxValueBytes",
  "throwOnFailure",
  ...PLACEMENT_OPTIONS,
];

/** The most that the values of one ring may take. */
const MAX_PAYLOAD_BYTES = 2 ** 30;
/** Well below the longest string of any engine. */
const MAX_VALUE_BYTES = 2 ** 28;

/** Validates the options of a ring, whose names are `known`. */
export function shapeOf(
  action: string,
  options: RingOptions<PayloadType>,
  known: readonly string[],
): Shape {
  checkOptions(action, options, known);
  const { capacity, type, maxValueBytes } = options;
  checkInteger(action, "capacity", capacity, 1, MAX_CAPACITY);
  const kind = PAYLOAD_TYPES.indexOf(type);
  if (kind < 0) {
    const rule = `type must be one of ${PAYLOAD_TYPES.join(", ")}`;
    throw new TypeError(refusal(action, rule, type));
  }
  if (kind >= BYTES) {
    checkInteger(action, "maxValueBytes", maxValueBytes, 1, MAX_VALUE_BYTES);
  } else if (maxValueBytes !== undefined) {
    const rule = `maxValueBytes does not apply to ${type}`;
    throw new TypeError(refusal(action, rule, maxValueBytes));
  }
  const shape: Shape = [capacity, kind, maxValueBytes ?? 0];
  const bytes = capacity * slotBytesOf(shape);
  if (bytes > MAX_PAYLOAD_BYTES) {
    const rule =
      `capacity × maxValueBytes, with 4 bytes more for each slot, must be at most ${MAX_PAYLOAD_BYTES}`;
    throw new RangeError(refusal(action, rule, bytes));
  }
  return shape;
}
