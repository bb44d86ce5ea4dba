import type { Member } from "../roles.ts";

let calls = 0;

export const roles = {
  /** Counts the laps in which some member got through a barrier too soon. */
  lap(
    { arrivals, laps }: { arrivals: Int32Array; laps: number },
    self: Member,
  ): number {
    let early = 0;
    for (let lap = 0; lap < laps; lap++) {
      Atomics.add(arrivals, lap, 1);
      self.barrier();
      if (Atomics.load(arrivals, lap) !== self.count) early++;
    }
    return early;
  },
  async count(_: null, self: Member): Promise<number[]> {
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
