/** The check that every iteration ends with. */

/** Throws unless the work gave what it must. */
export function verify(what: string, actual: number, expected: number): void {
  if (actual !== expected) {
    throw new Error(`wrong result: ${what} is ${actual}, not ${expected}`);
  }
}

/** Verifies that `sums` add up to `expected`. All of them wrap at 32 bits. */
export function verifyChecksum(
  sums: readonly number[],
  expected: number,
): void {
  const total = sums.reduce((total, sum) => (total + sum) | 0, 0);
  verify("the checksum", total, expected | 0);
}

/** The sum of 1 to `count`, wrapped at 32 bits. */
export function sumTo(count: number): number {
  return count % 2 === 0
    ? Math.imul(count / 2, count + 1)
    : Math.imul(count, (count + 1) / 2);
}
