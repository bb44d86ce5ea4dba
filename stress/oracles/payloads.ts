/**
 * The oracle for "comes out as it went in": values of every payload type that
 * follow from a stamp. The receiver finds the stamp in what arrived, writes the
 * letter again, and compares.
 */
import { inspect, isDeepStrictEqual } from "node:util";
import type { PayloadType, PayloadValues } from "../../mod.ts";
import { Random, scramble } from "../../src/harness/random.ts";
import { mustHold } from "./violation.ts";

/** No letter of varying size is longer. Some of the bytes are exactly this long. */
export const LONGEST_LETTER_BYTES = 120;

/** Characters of 1 to 4 bytes, and those that codecs and JSON treat specially. */
const CHARACTERS = [...'a "\\\0\né\ufeff✓𝄞'];

function textOf(random: Random, longest: number): string {
  const length = random.between(0, longest);
  return Array.from({ length }, () => random.pick(CHARACTERS)).join("");
}

interface Alphabet<Value> {
  write(stamp: number): Value;
  stampIn(letter: Value): number;
}

const ALPHABETS: { [T in PayloadType]: Alphabet<PayloadValues[T]> } = {
  int32: { write: (stamp) => stamp, stampIn: (letter) => letter },
  uint32: {
    write: (stamp) => 2 ** 32 - stamp,
    stampIn: (letter) => 2 ** 32 - letter,
  },
  // Both halves of an eight-byte letter vary, so that a torn one is found out.
  float64: {
    write: (stamp) => stamp + (scramble(stamp) >>> 1) / 2 ** 32,
    stampIn: Math.floor,
  },
  bigint64: {
    write: (stamp) => BigInt(scramble(stamp)) << 32n | BigInt(stamp),
    stampIn: (letter) => Number(BigInt.asUintN(32, letter)),
  },
  bytes: {
    write(stamp) {
      const random = new Random(stamp);
      const letter = new Uint8Array(random.between(4, LONGEST_LETTER_BYTES));
      for (let i = 0; i < letter.length; i++) {
        letter[i] = i < 4 ? stamp >> 8 * i : random.uint32();
      }
      return letter;
    },
    stampIn: ([a, b, c, d]) => a | b << 8 | c << 16 | d << 24,
  },
  string: {
    write: (stamp) => `${textOf(new Random(stamp), 24)}#${stamp}`,
    stampIn: (letter) => Number(letter.split("#")[1]),
  },
  json: {
    write(stamp) {
      const random = new Random(stamp);
      const text = textOf(random, 8);
      return [stamp, { text, more: [null, random.fraction(), true] }];
    },
    stampIn: (letter) => Array.isArray(letter) ? letter[0] : 0,
  },
};

/** The value of `type` that carries `stamp`. */
export function letterOf<T extends PayloadType>(
  type: T,
  stamp: number,
): PayloadValues[T] {
  return ALPHABETS[type].write(stamp);
}

/** Checks that `letter` is whole, and returns its stamp. */
export function openLetter<T extends PayloadType>(
  type: T,
  letter: PayloadValues[T],
): number {
  const stamp = ALPHABETS[type].stampIn(letter);
  mustHold(
    isDeepStrictEqual(letter, letterOf(type, stamp)),
    () => `garbled: ${inspect(letter)} is no ${type} value that was sent`,
  );
  return stamp;
}
