/**
 * The oracle for "arrives unchanged": values of every payload type, computed from
 * a message id. The receiver extracts the id from what arrived, computes the
 * payload again, and compares.
 */
import { inspect, isDeepStrictEqual } from "node:util";
import type { PayloadType, PayloadValues } from "../../mod.ts";
import { Random, scramble } from "../../src/harness/random.ts";
import { mustHold } from "./violation.ts";

/** The limit for payloads of varying size. Some `bytes` payloads are exactly this long. */
export const MAX_PAYLOAD_BYTES = 120;

/** Characters of 1 to 4 bytes, and those that codecs and JSON treat specially. */
const CHARACTERS = [...'a "\\\0\né\ufeff✓𝄞'];

function textOf(random: Random, longest: number): string {
  const length = random.between(0, longest);
  return Array.from({ length }, () => random.pick(CHARACTERS)).join("");
}

interface Codec<Value> {
  encode(id: number): Value;
  idIn(payload: Value): number;
}

const CODECS: { [T in PayloadType]: Codec<PayloadValues[T]> } = {
  int32: { encode: (id) => id, idIn: (payload) => payload },
  uint32: {
    encode: (id) => 2 ** 32 - id,
    idIn: (payload) => 2 ** 32 - payload,
  },
  // Both halves of an eight-byte payload vary, so that a torn write is detected.
  float64: {
    encode: (id) => id + (scramble(id) >>> 1) / 2 ** 32,
    idIn: Math.floor,
  },
  bigint64: {
    encode: (id) => BigInt(scramble(id)) << 32n | BigInt(id),
    idIn: (payload) => Number(BigInt.asUintN(32, payload)),
  },
  bytes: {
    encode(id) {
      const random = new Random(id);
      const payload = new Uint8Array(random.between(4, MAX_PAYLOAD_BYTES));
      for (let i = 0; i < payload.length; i++) {
        payload[i] = i < 4 ? id >> 8 * i : random.uint32();
      }
      return payload;
    },
    idIn: ([a, b, c, d]) => a | b << 8 | c << 16 | d << 24,
  },
  string: {
    encode: (id) => `${textOf(new Random(id), 24)}#${id}`,
    idIn: (payload) => Number(payload.split("#")[1]),
  },
  json: {
    encode(id) {
      const random = new Random(id);
      const text = textOf(random, 8);
      return [id, { text, more: [null, random.fraction(), true] }];
    },
    idIn: (payload) => Array.isArray(payload) ? payload[0] : 0,
  },
  value: {
    encode(id) {
      const random = new Random(id);
      // Keys of its own give most messages a shape that no reader has seen.
      const row = { [textOf(random, 2)]: new Date(id), big: BigInt(id) };
      return { id, rows: new Map([[textOf(random, 8), [row, row]]]) };
    },
    idIn: (payload) => (payload as { id: number }).id,
  },
};

/** The value of `type` that carries `id`. */
export function payloadOf<T extends PayloadType>(
  type: T,
  id: number,
): PayloadValues[T] {
  return CODECS[type].encode(id);
}

/** Checks that `payload` is intact, and returns its message id. */
export function checkPayload<T extends PayloadType>(
  type: T,
  payload: PayloadValues[T],
): number {
  const id = CODECS[type].idIn(payload);
  mustHold(
    isDeepStrictEqual(payload, payloadOf(type, id)),
    () => `garbled: ${inspect(payload)} is no ${type} value that was sent`,
  );
  return id;
}
