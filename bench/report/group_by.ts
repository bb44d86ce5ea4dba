/** The items that share a key, in order of first appearance. */
export function groupBy<T>(
  items: readonly T[],
  keyOf: (item: T) => unknown,
): T[][] {
  return [
    ...Map.groupBy(items, (item) => JSON.stringify(keyOf(item))).values(),
  ];
}
