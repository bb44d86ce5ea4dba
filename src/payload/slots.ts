/**
 * The values in a ring's slots. All accesses are plain: a claim on the slot orders them.
 *
 * A value is first encoded, which may refuse it, and only then is a slot claimed and written, which
 * cannot fail. It is copied out under a claim, and decoded after that. So none of the caller's code
 * runs while a slot is claimed. There is one class, with a branch for each type, so that every call and every array
 * access sees one hidden class however many types a program uses.
 */
import { refusal } from "../memory/checks.ts";
import { cacheLinesFor, type Region } from "../memory/region.ts";
import { ByteSlots, type Message } from "./byte_slots.ts";
import { NumberRuns, type Numbers } from "./number_runs.ts";
import { Store } from "./store.ts";
import { isInstance, viewAs } from "./typed_arrays.ts";
import * as types from "./types.ts";
import { PAYLOAD_TYPES, slotBytesOf } from "./types.ts";
import type { BatchTarget, PayloadArrays, PayloadType } from "./types.ts";
import type { Dimensions, PayloadValues } from "./types.ts";

// V8 folds a constant of this module into the code, but loads an imported one at each use.
const { BIGINT64, BYTES, FLOAT64, INT32, UINT32 } = types;

/** A value in the form in which it is written to a slot, or copied from one. */
export type Encoded = number | bigint | Message;

const SEND = "send the value";
const ARRAYS = [Int32Array, Uint32Array, Float64Array, BigInt64Array] as const;
const RULES = [
  "an int32 must be a whole number from -2147483648 to 2147483647",
  "a uint32 must be a whole number from 0 to 4294967295",
  "a float64 must be a number",
  "a bigint64 must be a bigint from -(2n ** 63n) to 2n ** 63n - 1n",
];

/** The longest copy of a batch that is kept for reuse. */
const LONGEST_SPARE = 4096;

/** Whether a batch or a target that has been accepted is a typed array. */
export const isNumbers = ArrayBuffer.isView as (
  batch: unknown,
) => batch is Numbers;

export class PayloadSlots<T extends PayloadType = PayloadType> {
  readonly type: T;
  /** For the types whose size varies. */
  readonly byteSlots: ByteSlots | undefined;
  private readonly kind: number;
  readonly #capacity: number;
  readonly #array: (typeof ARRAYS)[number] | undefined;
  private readonly int32: Int32Array;
  private readonly uint32: Uint32Array;
  private readonly float64: Float64Array;
  readonly #bigint64: BigInt64Array;
  readonly #runs: NumberRuns | undefined;
  #spare: Encoded[] | undefined;
  /** Programs reuse their array, and looking it over costs a fifth of a batch. */
  #lastOrdinary: object = this;

  /** The cache lines that a ring's values take. */
  static cacheLines(dimensions: Dimensions): number {
    const [capacity, , , maxBytes] = dimensions;
    return maxBytes > 0
      ? Store.cacheLines(capacity, maxBytes)
      : cacheLinesFor(capacity * slotBytesOf(dimensions));
  }

  constructor(region: Region, at: number, dimensions: Dimensions) {
    [this.#capacity, this.kind] = dimensions;
    this.type = PAYLOAD_TYPES[this.kind] as T;
    this.#array = ARRAYS[this.kind];
    this.byteSlots = this.kind >= BYTES
      ? new ByteSlots(region, at, dimensions)
      : undefined;
    const { buffer } = region.handle;
    const offset = region.byteOffsetOf(at);
    const length = this.byteSlots
      ? 0
      : this.#capacity * slotBytesOf(dimensions);
    this.int32 = new Int32Array(buffer, offset, length >> 2);
    this.uint32 = new Uint32Array(buffer, offset, length >> 2);
    this.float64 = new Float64Array(buffer, offset, length >> 3);
    this.#bigint64 = new BigInt64Array(buffer, offset, length >> 3);
    const slots =
      [this.int32, this.uint32, this.float64, this.#bigint64][this.kind];
    this.#runs = slots && new NumberRuns(slots, this.kind);
  }

  get store(): Store | undefined {
    return this.byteSlots?.store;
  }

  /** Whether `value` is a number that goes into a slot as it is. */
  isNumber(value: unknown): value is number {
    const { kind } = this;
    // `Object.is` refuses -0, which would come out as 0.
    return typeof value === "number" &&
      (kind <= UINT32
        ? Object.is(kind === INT32 ? value | 0 : value >>> 0, value)
        : kind === FLOAT64);
  }

  /** Accepts `value` or throws. The result must be written, or kept, before another is made. */
  encode(value: unknown): Encoded {
    return this.isNumber(value) ? value : this.encodeOther(value);
  }

  /** Accepts all of `values` or throws. The result is a view of `values` if they need no check. */
  encodeMany(values: ArrayLike<unknown>): ArrayLike<Encoded> {
    return this.#viewNumbers(values) ?? this.#encodeEach(values);
  }

  /** Takes back what `encodeMany` made, so that the next batch needs no new array. */
  recycle(batch: ArrayLike<Encoded>): void {
    if (!isNumbers(batch)) this.#keepSpare(batch as Encoded[]);
  }

  /** A copy of `encoded` that neither its sender nor a later call can change. */
  keep(encoded: Encoded): Encoded {
    return this.byteSlots?.keep(encoded as Message) ?? encoded;
  }

  /** Like `keep`, for a batch. */
  keepMany(batch: ArrayLike<Encoded>): ArrayLike<Encoded> {
    return isNumbers(batch)
      ? new (this.#array as Int32ArrayConstructor)(batch as Int32Array)
      : Array.from(batch, (encoded) => this.keep(encoded));
  }

  /** `into`, or a view of it. Throws unless it can be filled without changing a value or failing. */
  checkTarget(into: BatchTarget<T>): BatchTarget<T> {
    const view = this.#viewNumbers(into) as BatchTarget<T> | undefined;
    const fits = view !== undefined ||
      (Array.isArray(into)
        ? Object.isExtensible(into)
        : this.#array !== undefined && isInstance<Numbers>(into, this.#array));
    if (fits && (view ?? into).length > 0) return view ?? into;
    const action = "receive the values";
    if (fits) {
      throw new RangeError(refusal(action, "the target needs a length", 0));
    }
    const typed = this.#array ? ` or a typed ${this.#array.name}` : "";
    throw new TypeError(
      refusal(action, `the target must be an unfrozen array${typed}`, into),
    );
  }

  write(slot: number, encoded: Encoded): void {
    const kind = this.kind;
    if (kind <= UINT32) this.int32[slot] = encoded as number;
    else if (kind === FLOAT64) this.float64[slot] = encoded as number;
    else this.writeOther(slot, encoded);
  }

  /** Copies a value out. It must be decoded before another is copied. */
  copy(slot: number): Encoded {
    const kind = this.kind;
    return kind === INT32
      ? this.int32[slot]
      : kind === UINT32
      ? this.uint32[slot]
      : kind === FLOAT64
      ? this.float64[slot]
      : this.copyOther(slot);
  }

  decode(copy: Encoded): PayloadValues[T] {
    return (typeof copy === "number"
      ? copy
      : this.decodeOther(copy)) as PayloadValues[T];
  }

  /** Like `copy`, for a slot that may be overwritten meanwhile. If it `isKept`, the result lasts. */
  copyBlindly(slot: number, isKept: boolean): Encoded {
    return this.byteSlots?.copyBlindly(slot, isKept) ?? this.copy(slot);
  }

  /** Decodes what `copyBlindly` has given, once that is known to be whole. */
  decodeBlindCopy(copy: Encoded): PayloadValues[T] {
    const { byteSlots } = this;
    return (byteSlots
      ? byteSlots.decodeBlindCopy(copy as Uint8Array)
      : copy) as PayloadValues[T];
  }

  /** Reads a slot that stays the caller's, whatever happens meanwhile. */
  read(slot: number): PayloadValues[T] {
    return this.decode(this.copy(slot));
  }

  /** Writes `count` values of `batch`, starting at `from`, to the slots from `slot` on. */
  writeMany(
    slot: number,
    batch: ArrayLike<Encoded>,
    from: number,
    count: number,
  ): void {
    const first = Math.min(count, this.#capacity - slot);
    this.#writeRun(slot, batch, from, first);
    if (first < count) this.#writeRun(0, batch, from + first, count - first);
  }

  /** Copies `count` values from the slots from `slot` on into a fast array, starting at `at`. */
  copyRun(slot: number, into: Numbers, at: number, count: number): void {
    const first = Math.min(count, this.#capacity - slot);
    this.#runs!.read(slot, into, at, first);
    if (first < count) this.#runs!.read(0, into, at + first, count - first);
  }

  /** Copies `count` values from the slots from `slot` on, for `decodeMany`. */
  copyMany(slot: number, count: number): Encoded[] {
    const copies = this.#takeSpare();
    for (let i = 0; i < count; i++) {
      copies[i] = this.byteSlots?.copyToKeep(slot) ?? this.copy(slot);
      if (++slot === this.#capacity) slot = 0;
    }
    return copies;
  }

  /** Puts the first `count` of `copies` into `into`, starting at `at`. That may run any code. */
  decodeMany(
    copies: Encoded[],
    into: BatchTarget<T>,
    at: number,
    count: number,
  ): void {
    const values = into as PayloadValues[T][];
    for (let i = 0; i < count; i++) values[at + i] = this.decode(copies[i]);
    this.#keepSpare(copies);
  }

  /** Adjacent slots, with numbers and bytes left where they are. */
  view(slot: number, count: number): PayloadArrays[T] {
    const view = this.kind < BYTES
      ? this.#runs!.slots.subarray(slot, slot + count)
      : Array.from(
        { length: count },
        (_, i) =>
          this.kind === BYTES
            ? this.byteSlots!.view(slot + i)
            : this.read(slot + i),
      );
    return view as PayloadArrays[T];
  }

  /** `values`, if that is the typed array of this type, which is copied with no check of a value. */
  #viewNumbers(values: unknown): Numbers | undefined {
    if (values === this.#lastOrdinary) return values as Numbers;
    const view = this.#array && viewAs<Numbers>(values, this.#array);
    if (view !== undefined && view === values) this.#lastOrdinary = view;
    return view;
  }

  #takeSpare(): Encoded[] {
    const spare = this.#spare ?? [];
    this.#spare = undefined;
    return spare;
  }

  #keepSpare(spare: Encoded[]): void {
    if (this.kind < BYTES && spare.length <= LONGEST_SPARE) {
      this.#spare = spare;
    }
  }

  /** Each value is read once, so no getter can change it or throw while slots are claimed. */
  #encodeEach(values: ArrayLike<unknown>): Encoded[] {
    const length = typeof values === "object" && values ? values.length : -1;
    if (length !== length >>> 0) {
      throw new TypeError(
        refusal("send the values", "a batch must be an array", values),
      );
    }
    const batch = this.#takeSpare();
    for (let i = 0; i < length; i++) {
      batch[i] = this.byteSlots?.encodeInBatch(values[i], i) ??
        this.encode(values[i]);
    }
    if (batch.length > length) batch.length = length;
    return batch;
  }

  private encodeOther(value: unknown): Encoded {
    const { byteSlots } = this;
    return byteSlots ? byteSlots.encode(value) : this.#encodeBigInt(value);
  }

  /** It also refuses all that `encode` has found to be no number of this type. */
  #encodeBigInt(value: unknown): bigint {
    const { kind } = this;
    const isBigInt = kind === BIGINT64 && typeof value === "bigint";
    if (isBigInt && BigInt.asIntN(64, value) === value) return value;
    const isOutOfRange = isBigInt ||
      (typeof value === "number" && kind < FLOAT64);
    throw new (isOutOfRange ? RangeError : TypeError)(
      refusal(SEND, RULES[kind], value),
    );
  }

  private writeOther(slot: number, encoded: Encoded): void {
    if (typeof encoded === "bigint") this.#bigint64[slot] = encoded;
    else this.byteSlots!.write(slot, encoded as Message);
  }

  private copyOther(slot: number): Encoded {
    const { byteSlots } = this;
    return byteSlots ? byteSlots.copy(slot) : this.#bigint64[slot];
  }

  private decodeOther(copy: Encoded): unknown {
    const { byteSlots } = this;
    return byteSlots ? byteSlots.decode(copy as Message) : copy;
  }

  #writeRun(
    slot: number,
    batch: ArrayLike<Encoded>,
    from: number,
    count: number,
  ): void {
    if (isNumbers(batch)) {
      this.#runs!.write(slot, batch, from, count);
    } else {
      for (let i = 0; i < count; i++) this.write(slot + i, batch[from + i]);
    }
  }
}
