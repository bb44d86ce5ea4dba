/**
 * Finds the arrays that have neither holes nor named properties. The language has no way to ask for
 * the names without listing every index too, so this takes the cheapest that each engine offers.
 */
import { builtin } from "../../runtime/builtin.ts";

interface Util {
  inspect(value: unknown, options: object): string;
}

/** Up to this length `Object.keys` is fastest. It takes JavaScriptCore 45 ns for each element. */
const LONGEST_BY_KEYS = 6;

/** Told to show no element, Bun's `inspect` takes 300 ns at any length, and runs no getter. */
const util = "Bun" in globalThis ? builtin<Util>("node:util") : undefined;
const NAMES_ONLY = { maxArrayLength: 0, depth: 0, customInspect: false };

/** The elements of `array`, if it has one at each index and no named property. */
export function denseElements(
  array: readonly unknown[],
): readonly unknown[] | undefined {
  const { length } = array;
  let elements = array;
  if (length <= LONGEST_BY_KEYS) {
    if (Object.keys(array).length !== length) return undefined;
  } else if (
    util?.inspect(array, NAMES_ONLY) !== `[ ... ${length} more items ]`
  ) {
    elements = Object.values(array);
    if (elements.length !== length) return undefined;
  }
  // There may be as many names as holes.
  for (let i = 0; i < length; i++) if (!(i in array)) return undefined;
  return elements;
}
