/** The options that a queue and an Area share, and their checks. */
import { checkInteger, checkOptions, refusal } from "../memory/checks.ts";
import { PLACEMENT_OPTIONS, type PlacementOptions } from "../memory/region.ts";
import { BYTES, PAYLOAD_TYPES, slotBytesOf } from "../payload/types.ts";
import type { Dimensions, PayloadType } from "../payload/types.ts";
import type { FailureOptions } from "./failure.ts";
import { MAX_CAPACITY } from "./ring.ts";

/** The options that a queue and an Area share. */
export interface RingOptions<T extends PayloadType>
  extends PlacementOptions, FailureOptions {
  /** How many values it holds, exactly: from 1 to 2^26. */
  capacity: number;
  /** What the values are. */
  type: T;
  /**
   * For `value`, `bytes`, `string` and `json`: the size of one store, of which each value takes what
   * it needs. Up to 1 GiB. The default is 4 MiB, or 256 bytes for each slot if that is more.
   */
  maxBytes?: number;
  /** In place of `maxBytes`: the size of the largest value, which every slot then takes. */
  maxValueBytes?: number;
}

/** The `Options` of a ring of the type `"value"`, which is the default. */
export type ValueOptions<Options> = Omit<Options, "type"> & {
  /** What the values are. */
  type?: "value";
};

/** The names of the {@linkcode RingOptions}. */
export const RING_OPTIONS: readonly string[] = [
  "capacity",
  "type",
  "maxBytes",
  "maxValueBytes",
  "throwOnFailure",
  ...PLACEMENT_OPTIONS,
];

/** The most that the values of one ring may take. */
const MAX_PAYLOAD_BYTES = 2 ** 30;
/** Well below the longest string of any engine. */
const MAX_VALUE_BYTES = 2 ** 28;
const LEAST_DEFAULT_BYTES = 4 * 2 ** 20;
const DEFAULT_BYTES_PER_SLOT = 256;

/** Validates the options of a ring, whose names are `known`. */
export function dimensionsOf(
  action: string,
  options: Partial<RingOptions<PayloadType>>,
  known: readonly string[],
): Dimensions {
  checkOptions(action, options, known);
  const { type = "value", maxValueBytes, maxBytes } = options;
  const capacity = checkInteger(
    action,
    "capacity",
    options.capacity,
    1,
    MAX_CAPACITY,
  );
  const kind = PAYLOAD_TYPES.indexOf(type);
  if (kind < 0) {
    const rule = `type must be one of ${PAYLOAD_TYPES.join(", ")}`;
    throw new TypeError(refusal(action, rule, type));
  }
  if (kind < BYTES) {
    for (const [name, given] of Object.entries({ maxValueBytes, maxBytes })) {
      if (given === undefined) continue;
      const rule = `${name} does not apply to ${type}`;
      throw new TypeError(refusal(action, rule, given));
    }
    return [capacity, kind, 0, 0];
  }
  if (maxValueBytes === undefined) {
    const size = maxBytes === undefined ? defaultMaxBytes(capacity) : maxBytes;
    checkInteger(action, "maxBytes", size, 1, MAX_PAYLOAD_BYTES);
    return [capacity, kind, 0, size];
  }
  if (maxBytes !== undefined) {
    const rule = "maxBytes takes the place of maxValueBytes, so give only one";
    throw new TypeError(refusal(action, rule, maxBytes));
  }
  checkInteger(action, "maxValueBytes", maxValueBytes, 1, MAX_VALUE_BYTES);
  const dimensions: Dimensions = [capacity, kind, maxValueBytes, 0];
  const bytes = capacity * slotBytesOf(dimensions);
  if (bytes > MAX_PAYLOAD_BYTES) {
    const rule =
      `capacity × maxValueBytes, with 4 bytes more for each slot, must be at most ${MAX_PAYLOAD_BYTES}`;
    throw new RangeError(refusal(action, rule, bytes));
  }
  return dimensions;
}

function defaultMaxBytes(capacity: number): number {
  const bytes = Math.max(
    LEAST_DEFAULT_BYTES,
    capacity * DEFAULT_BYTES_PER_SLOT,
  );
  return Math.min(bytes, MAX_PAYLOAD_BYTES);
}
