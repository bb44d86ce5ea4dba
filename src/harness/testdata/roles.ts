import type { RoleContext } from "../roles.ts";

let calls = 0;

export const roles = {
  /** Counts the rounds in which some worker got through a barrier too soon. */
  round(
    { arrivals, rounds }: { arrivals: Int32Array; rounds: number },
    self: RoleContext,
  ): number {
    let early = 0;
    for (let round = 0; round < rounds; round++) {
      Atomics.add(arrivals, round, 1);
      self.barrier();
      if (Atomics.load(arrivals, round) !== self.count) early++;
    }
    return early;
  },
  async count(_: null, self: RoleContext): Promise<number[]> {
    await Promise.resolve();
    return [self.index, ++calls];
  },
  greet(port: MessagePort): void {
    port.postMessage("hello");
  },
  fail(message: string): never {
    throw new RangeError(message);
  },
  spin(): never {
    for (;;);
  },
};
