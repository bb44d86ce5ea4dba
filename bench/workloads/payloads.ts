/** What the messages are made of, for each payload type. */
import type { PayloadType, PayloadValues } from "../../mod.ts";

/** `make` builds message number `n`, and `read` turns a message into a number to add up. */
export interface Payload<Value> {
  make(n: number): Value;
  read(value: Value): number;
  /** The sum over the messages 1 to `count`. Needed only if `read(make(n))` is not `n`. */
  checksum?(count: number): number;
}

/** A payload, with the options of a ring that carries it. */
export interface RingPayload<T extends PayloadType = PayloadType>
  extends Payload<PayloadValues[T]> {
  readonly options: { readonly type: T; readonly maxValueBytes?: number };
}

export const INT32: RingPayload<"int32"> = {
  options: { type: "int32" },
  make: (n) => n,
  read: (value) => value,
};

/** Above 2^31, where an engine can no longer keep a number as a small integer. */
export const UINT32: RingPayload<"uint32"> = {
  options: { type: "uint32" },
  make: (n) => n + 2 ** 31,
  read: (value) => value - 2 ** 31,
};

export const FLOAT64: RingPayload<"float64"> = {
  options: { type: "float64" },
  make: (n) => n + 0.5,
  read: (value) => value - 0.5,
};

const BIGINT64: RingPayload<"bigint64"> = {
  options: { type: "bigint64" },
  make: BigInt,
  read: Number,
};

const BYTES: RingPayload<"bytes"> = {
  options: { type: "bytes", maxValueBytes: 4 },
  make: (n) => Uint8Array.of(n, n >> 8, n >> 16, n >> 24),
  read: ([a, b, c, d]) => a | b << 8 | c << 16 | d << 24,
};

const JSON_OBJECTS: RingPayload<"json"> = {
  options: { type: "json", maxValueBytes: 32 },
  make: (n) => ({ n }),
  read: (value) => (value as { n: number }).n,
};

/** The length of each string of {@link STRINGS}. */
export const STRING_BYTES = 100;

const TEXTS = Array.from({ length: 64 }, (_, text) => {
  const codes = Array.from(
    { length: STRING_BYTES },
    (_, i) => 32 + (text + i) % 95,
  );
  return String.fromCharCode(...codes);
});

/** ASCII, and made beforehand, so that making them is not what is measured. */
export const STRINGS: RingPayload<"string"> = {
  options: { type: "string", maxValueBytes: STRING_BYTES },
  make: (n) => TEXTS[n & 63],
  // Reading a character makes the runtime flatten the whole string.
  read: (text) =>
    text.length * text.charCodeAt(0) + text.charCodeAt(STRING_BYTES - 1),
  checksum(count) {
    let sum = 0;
    for (let n = 1; n <= count; n++) {
      sum = (sum + STRINGS.read(STRINGS.make(n))) | 0;
    }
    return sum;
  },
};

/** One payload of each type. */
export const ALL_PAYLOADS: readonly RingPayload[] = [
  INT32,
  UINT32,
  FLOAT64,
  BIGINT64,
  BYTES,
  STRINGS,
  JSON_OBJECTS,
  { ...JSON_OBJECTS, options: { type: "value" } },
];
