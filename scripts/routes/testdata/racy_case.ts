import { defineCase } from "@quiesce/quiesce/explore";

function increment(counter: Int32Array): void {
  Atomics.store(counter, 0, Atomics.load(counter, 0) + 1);
}

export default defineCase({
  setup: () => new Int32Array(new SharedArrayBuffer(4)),
  threads: { a: increment, b: increment },
  check(counter) {
    if (counter[0] !== 2) throw new Error("an update was lost");
  },
});
