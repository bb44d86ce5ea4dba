import { AreaReader } from "../reader.ts";
import { AreaWriter } from "../writer.ts";
import { assert } from "../../harness/assert_fixture.ts";
import { serveRoles } from "../../harness/roles.ts";
import { isRaised, raise } from "../../harness/threads_fixture.ts";
import { TEST_TIMEOUT } from "../../harness/threads_fixture.ts";

const LEAST_READS = 300;

const textOf = (number) => `${number} `.repeat(1 + number % 300);

/** For each type, a value whose length and every part follow from its number, and the way back. */
const CODECS = {
  float64: [(number) => number, (value) => value],
  string: [textOf, parseInt],
  value: [
    (number) => ({
      number,
      text: textOf(number),
      bytes: new Uint8Array(number % 7 * 300).fill(number),
    }),
    (value) => value.number,
  ],
};

serveRoles({
  /** Writes the numbers that leave `index` when divided by `writers`. Returns how many. */
  flood({ handle, enough, writers }, { index }) {
    using writer = AreaWriter.attach(handle);
    const [encode] = CODECS[handle.type];
    let count = 0;
    const next = () => encode(index + writers * count++);
    while (!isRaised(enough)) {
      writer.write(next(), TEST_TIMEOUT);
      writer.writeMany([next(), next()], TEST_TIMEOUT);
    }
    return count;
  },

  /** Returns how many messages it has read or missed. */
  check({ handle, enough, writers }) {
    using reader = AreaReader.attach(handle);
    const [encode, numberOf] = CODECS[handle.type];
    const into = handle.type === "float64" ? new Float64Array(5) : new Array(5);
    const last = new Array(writers).fill(-1);
    let count = 0;
    for (let reads = 0; !reader.done; reads++) {
      const values = reads % 2
        ? into.slice(0, reader.readMany(into, TEST_TIMEOUT))
        : [reader.read(TEST_TIMEOUT)].filter((value) => value !== undefined);
      for (const value of values) {
        const number = numberOf(value);
        assert.deepEqual(value, encode(number));
        assert.ok(number > last[number % writers], "out of order");
        if (writers === 1) assert.equal(number, count + reader.missed);
        last[number % writers] = number;
        count++;
      }
      if (reads >= LEAST_READS && reader.missed > 0) raise(enough);
    }
    return count + reader.missed;
  },
});
