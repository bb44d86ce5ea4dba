/** The classic data races, each beside a correct twin that differs from it as little as it can. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { type Case, defineCase } from "../mod.ts";

interface Shared {
  readonly flags: Int32Array;
  readonly data: Int32Array<SharedArrayBuffer>;
}

type Body = (shared: Shared) => unknown;
type Threads = Record<string, Body>;

function caseOf(threads: Threads): Case<Shared> {
  const words = () => new Int32Array(new SharedArrayBuffer(32));
  return defineCase({
    setup: () => ({ flags: words(), data: words() }),
    threads,
  });
}

/** The racy case, then the correct one. */
function twins(threadsOf: (isRacy: boolean) => Threads): Case<Shared>[] {
  return [caseOf(threadsOf(true)), caseOf(threadsOf(false))];
}

function lock(flags: Int32Array, at = 0): void {
  while (Atomics.exchange(flags, at, 1) !== 0) Atomics.wait(flags, at, 1);
}

function unlock(flags: Int32Array, at = 0): void {
  Atomics.store(flags, at, 0);
  Atomics.notify(flags, at, 1);
}

function both(body: Body): Threads {
  return { a: body, b: body };
}

export const [counterRacy, counterCorrect] = twins((isRacy) =>
  both(({ flags, data }) => {
    if (!isRacy) lock(flags);
    data[0]++;
    if (!isRacy) unlock(flags);
  })
);

export const [wrongLockRacy, wrongLockCorrect] = twins((isRacy) => ({
  a: ({ flags, data }) => [lock(flags), data[0]++, unlock(flags)],
  b: (
    { flags, data },
  ) => [lock(flags, +isRacy), data[0]++, unlock(flags, +isRacy)],
}));

export const [afterUnlockRacy, afterUnlockCorrect] = twins((isRacy) =>
  both(({ flags, data }) => {
    lock(flags);
    if (!isRacy) data[0]++;
    unlock(flags);
    if (isRacy) data[0]++;
  })
);

export const [plainUnlockRacy, plainUnlockCorrect] = twins((isRacy) =>
  both(({ flags, data }) => {
    while (Atomics.compareExchange(flags, 0, 0, 1) !== 0);
    data[0]++;
    if (isRacy) flags[0] = 0;
    else Atomics.store(flags, 0, 0);
  })
);

export const [publishFirstRacy, publishFirstCorrect] = twins((isRacy) => ({
  writer({ flags, data }) {
    if (!isRacy) data[0] = 1;
    Atomics.store(flags, 0, 1);
    if (isRacy) data[0] = 1;
  },
  reader: ({ flags, data }) => Atomics.load(flags, 0) === 1 && data[0],
}));

export const [plainSpinRacy, plainSpinCorrect] = twins((isRacy) => ({
  reader({ flags }) {
    while ((isRacy ? flags[0] : Atomics.load(flags, 0)) === 0);
  },
  writer: ({ flags }) => Atomics.store(flags, 0, 1),
}));

export const [doubleCheckRacy, doubleCheckCorrect] = twins((isRacy) =>
  both(({ flags, data }) => {
    if ((isRacy ? flags[1] : Atomics.load(flags, 1)) === 0) {
      lock(flags);
      if (flags[1] === 0) {
        data[0] = 7;
        Atomics.store(flags, 1, 1);
      }
      unlock(flags);
    }
    assert.equal(data[0], 7);
  })
);

export const [seqlockRacy, seqlockCorrect] = twins((isRacy) => ({
  writer({ flags, data }) {
    Atomics.add(flags, 0, 1);
    Atomics.store(data, 0, 1);
    Atomics.add(flags, 0, 1);
  },
  reader({ flags, data }) {
    const version = Atomics.load(flags, 0);
    const value = isRacy ? data[0] : Atomics.load(data, 0);
    return Atomics.load(flags, 0) === version && value;
  },
}));

/** The consumer gives a slot back before it has copied the value out. */
export const [slotReuseRacy, slotReuseCorrect] = twins((isRacy) => ({
  producer({ flags, data }) {
    for (const value of [1, 2]) {
      while (Atomics.load(flags, 0) !== 0);
      data[0] = value;
      Atomics.store(flags, 0, 1);
    }
  },
  consumer({ flags, data }) {
    while (Atomics.load(flags, 0) !== 1);
    if (isRacy) Atomics.store(flags, 0, 0);
    assert.ok(data[0] > 0);
    if (!isRacy) Atomics.store(flags, 0, 0);
  },
}));

/** The last of two owners frees the data. A load does not let the other owner's read go first. */
export const [refCountRacy, refCountCorrect] = twins((isRacy) =>
  both(({ flags, data }) => {
    const seen = isRacy || data[0];
    if (Atomics.add(flags, 0, 1) === 1) data[0] = -1;
    return isRacy ? data[0] : seen;
  })
);

/** A store reads nothing, so it learns nothing from the store before it. */
export const [storeOnlyRacy, storeOnlyCorrect] = twins((isRacy) => ({
  first: (
    { flags, data },
  ) => [data[0] = 1, Atomics.store(flags, 0, 1), Atomics.store(flags, 1, 1)],
  second({ flags, data }) {
    Atomics.wait(flags, 2, 0, 10);
    if (isRacy) Atomics.store(flags, 0, 2);
    else if (Atomics.exchange(flags, 0, 2) === 0) return;
    return data[0];
  },
}));

/** A `compareExchange` that fails writes nothing, so it publishes nothing. */
export const [failedCasRacy, failedCasCorrect] = twins((isRacy) => ({
  writer({ flags, data }) {
    data[0] = 1;
    Atomics.compareExchange(flags, 0, isRacy ? 5 : 0, 1);
  },
  reader({ flags, data }) {
    Atomics.wait(flags, 1, 0, 10);
    return Atomics.load(flags, 0) === (isRacy ? 0 : 1) && data[0];
  },
}));

/** Atomics synchronise only with those of the very same bytes. */
export const [mixedSizeRacy, mixedSizeCorrect] = twins((isRacy) => ({
  writer({ flags, data }) {
    data[0] = 1;
    Atomics.store(isRacy ? new Uint8Array(flags.buffer) : flags, 0, 1);
  },
  reader: ({ flags, data }) => Atomics.load(flags, 0) !== 0 && data[0],
}));

/** Only the waiter list orders these: no thread writes the word. */
export const [waiterListRacy, waiterListCorrect] = twins((isRacy) => ({
  sleeper({ flags, data }) {
    data[0] = 1;
    Atomics.wait(flags, 0, 0, isRacy ? 10 : Infinity);
    return data[1];
  },
  waker({ flags, data }) {
    data[1] = 1;
    while (Atomics.notify(flags, 0) === 0 && !isRacy);
    return data[0];
  },
}));

export const [asyncWakeRacy, asyncWakeCorrect] = twins((isRacy) => ({
  async sleeper({ flags, data }) {
    await Atomics.waitAsync(flags, 0, 0).value;
    return data[0];
  },
  waker({ flags, data }) {
    if (!isRacy) data[0] = 1;
    while (Atomics.notify(flags, 0) === 0);
    if (isRacy) data[0] = 1;
  },
}));

export const [sleepRacy, sleepCorrect] = twins((isRacy) => ({
  writer: ({ flags, data }) => [data[0] = 1, Atomics.store(flags, 0, 1)],
  async reader({ flags, data }) {
    await new Promise((resolve) => setTimeout(resolve, 100));
    return (isRacy || Atomics.load(flags, 0) === 1) && data[0];
  },
}));

/** Happens-before is transitive, but only through threads that have read. */
export const [relayRacy, relayCorrect] = twins((isRacy) => ({
  first: ({ flags, data }) => [data[0] = 1, Atomics.store(flags, 0, 1)],
  relay: ({ flags }) =>
    (isRacy || Atomics.load(flags, 0) === 1) && Atomics.store(flags, 1, 1),
  last: ({ flags, data }) => Atomics.load(flags, 1) === 1 && data[0],
}));

/** The explorer takes the last load for part of a spin, and must still name its line. */
export const [repeatedLoadRacy, repeatedLoadCorrect] = twins((isRacy) => ({
  reader({ flags, data }) {
    Atomics.store(flags, 2, 1);
    for (let i = 0; i < 3; i++) Atomics.load(data, 0);
    Atomics.store(flags, 0, 0);
    if (isRacy) Atomics.load(data, 0); // the last load
    Atomics.store(flags, 1, 1);
  },
  writer({ flags, data }) {
    if (Atomics.load(flags, isRacy ? 2 : 1) === 1) {
      data[0] = Atomics.load(flags, 0);
    }
  },
}));

/** A long loop of plain reads is no spin, also beside a thread that waits with a timeout. */
export const [longReadRacy, longReadCorrect] = twins((isRacy) => ({
  reader({ flags, data }) {
    let sum = 0;
    for (let i = 0; i < 40_000; i++) sum += data[i & 3];
    data[4] = sum;
    Atomics.store(flags, 0, 1);
  },
  waiter({ flags, data }) {
    while (!isRacy && Atomics.wait(flags, 0, 0, 100) !== "not-equal");
    return data[4];
  },
}));

export const [neighboursRacy, neighboursCorrect] = twins((isRacy) => ({
  a: ({ data }) => new Uint16Array(data.buffer)[2] = 1,
  b: ({ data }) => new Uint8Array(data.buffer, 2)[isRacy ? 3 : 4] = 1,
}));

/** Each touches byte 9 of `data`, and not byte 16. */
const ACCESSES: Record<string, (buffer: SharedArrayBuffer) => unknown> = {
  DataViewRead: (buffer) => new DataView(buffer, 2).getFloat64(5),
  DataViewWrite: (buffer) => new DataView(buffer).setUint16(9, 1),
  BigInt: (buffer) => new BigInt64Array(buffer)[1],
  Decode: (buffer) => new TextDecoder().decode(new DataView(buffer, 0, 16)),
  EncodeInto: (buffer) =>
    new TextEncoder().encodeInto("ab", new Uint8Array(buffer, 8)),
  SetSource: (buffer) => new Uint8Array(16).set(new Uint8Array(buffer, 0, 16)),
  Constructor: (buffer) => new Float64Array(new Uint8Array(buffer, 0, 16)),
  Spread: (buffer) => [...new Int32Array(buffer).subarray(1, 4)],
  BufferSlice: (buffer) => buffer.slice(9, 16),
  NodeBuffer: (buffer) => Buffer.from(buffer).readInt32LE(8),
  NodeBufferWrite: (buffer) => Buffer.from(buffer).subarray(4).write("abc", 4),
  DeepEqual: (buffer) =>
    assert.deepEqual({ bytes: [new Uint8Array(buffer, 8, 8)] }, {
      bytes: [new Uint8Array(8)],
    }),
  Concat: (buffer) =>
    assert.equal(Buffer.concat([new Uint8Array(buffer, 8, 8)]).length, 8),
};

function against(name: string): Case<Shared>[] {
  return twins((isRacy) => ({
    a: ({ data }) => ACCESSES[name](data.buffer),
    b: ({ data }) => new Uint8Array(data.buffer)[isRacy ? 9 : 16] = 0,
  }));
}

export const [dataViewReadRacy, dataViewReadCorrect] = against("DataViewRead");
export const [dataViewWriteRacy, dataViewWriteCorrect] = against(
  "DataViewWrite",
);
export const [bigIntRacy, bigIntCorrect] = against("BigInt");
export const [decodeRacy, decodeCorrect] = against("Decode");
export const [encodeIntoRacy, encodeIntoCorrect] = against("EncodeInto");
export const [setSourceRacy, setSourceCorrect] = against("SetSource");
export const [constructorRacy, constructorCorrect] = against("Constructor");
export const [spreadRacy, spreadCorrect] = against("Spread");
export const [bufferSliceRacy, bufferSliceCorrect] = against("BufferSlice");
export const [nodeBufferRacy, nodeBufferCorrect] = against("NodeBuffer");
export const [nodeWriteRacy, nodeWriteCorrect] = against("NodeBufferWrite");
export const [deepEqualRacy, deepEqualCorrect] = against("DeepEqual");
export const [concatRacy, concatCorrect] = against("Concat");
