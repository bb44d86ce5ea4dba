/** The oracle for a side of a queue that one thread has: any other is refused, and told why. */

/** Makes `call`, and says whether it threw because another thread has that side. */
export function isRefused(call: () => unknown): boolean {
  try {
    call();
    return false;
  } catch (error) {
    if (/"one", and .* has that side/.test(String(error))) return true;
    throw error;
  }
}
