/** Checks the hints that a case declares, and finds their addresses. */
import type { Case, Hint } from "../../case.ts";
import { addressIn, PRIVATE } from "../address.ts";
import { describeError, describeValue } from "../describe.ts";
import { bufferBehind } from "../shared_data.ts";

/** From the strictest to the most lenient. */
export const ALLOWANCES = ["reads", "same-value", "any"] as const;

export interface HintRange extends Required<Omit<Hint, "words">> {
  readonly address: number;
  readonly byteLength: number;
}

export function rangeOf(hint: Hint, address: number): HintRange {
  const { words: { byteLength }, reason, allows = "any" } = hint;
  return { address, byteLength, reason, allows };
}

function refuse(rule: string, received: unknown): never {
  throw new TypeError(`${rule}, received ${describeValue(received)}`);
}

export function hintsOf(
  definition: Case,
  shared: unknown,
  buffers: readonly SharedArrayBuffer[],
): HintRange[] {
  if (definition.hints === undefined) return [];
  let hints: readonly Hint[];
  try {
    hints = definition.hints(shared, buffers);
  } catch (error) {
    throw new Error(`hints threw ${describeError(error)}`);
  }
  if (!Array.isArray(hints)) {
    refuse("hints must return an array of { words, reason }", hints);
  }
  return hints.map((hint: Hint) => {
    const { words, reason, allows = "any" } = hint ?? {};
    const buffer = bufferBehind(words);
    const address = buffer === undefined || !(words.byteLength > 0)
      ? PRIVATE
      : addressIn(buffers, buffer, (words as ArrayBufferView).byteOffset);
    if (address === PRIVATE) {
      refuse(
        "the words of a hint must be memory from setup, such as flags.subarray(2, 3)",
        words,
      );
    }
    if (typeof reason !== "string" || reason.trim() === "") {
      refuse(
        "a hint needs a reason, which says why a stale value is harmless",
        reason,
      );
    }
    if (!ALLOWANCES.includes(allows)) {
      refuse('a hint allows "any", "reads" or "same-value"', allows);
    }
    return rangeOf(hint, address);
  });
}
