/**
 * Finds the arrays that have neither holes nor named properties. The language has no way to ask for
 * the names without a string for every index too, which takes JavaScriptCore 45 ns each, and V8 from
 * 5 to 20. The `inspect` of a server runtime has one.
 */
import { isProxy, nodeUtil } from "./node_util.ts";

/** Up to this length `Object.keys` is the faster way. */
const LONGEST_BY_KEYS = "Bun" in globalThis ? 6 : 1000;
/** With these it looks at no element, and runs no getter. */
const NAMES_ONLY = { maxArrayLength: 0, depth: 0, customInspect: false };

/** Whether `array` has an element at each index, and no named property. */
export function isDense(array: readonly unknown[]): boolean {
  const { length } = array;
  if (length > LONGEST_BY_KEYS && surelyHasNoName(array)) {
    for (let i = 0; i < length; i++) if (!(i in array)) return false;
    return true;
  }
  const keys = Object.keys(array);
  // Names come after all indexes.
  return keys.length === length &&
    (length === 0 || keys[length - 1] === `${length - 1}`);
}

function surelyHasNoName(array: readonly unknown[]): boolean {
  // It would look past a proxy, at its target.
  if (isProxy(array)) return false;
  try {
    return nodeUtil()?.inspect(array, NAMES_ONLY) ===
      `[ ... ${array.length} more items ]`;
  } catch {
    // It has read a property that `structuredClone` does not, such as a tag.
    return false;
  }
}
