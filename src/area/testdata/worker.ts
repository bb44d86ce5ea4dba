import { AreaReader } from "../reader.ts";
import { AreaWriter } from "../writer.ts";
import { serveRoles } from "../../harness/roles.ts";
import { TEST_TIMEOUT } from "../../harness/threads_fixture.ts";

/** `drops` has a count for each message, and then one for the teardown. */
const hooksOf = (drops) => ({
  onDrop: (value) => void Atomics.add(drops, value, 1),
  onDestroy: () => void Atomics.add(drops, drops.length - 1, 1),
});

serveRoles({
  async write({ handle, drops, style, values }) {
    const writer = AreaWriter.attach(handle, hooksOf(drops));
    if (style === "batch") writer.writeMany(values, TEST_TIMEOUT);
    for (const value of style === "batch" ? [] : values) {
      if (style === "async") {
        await writer.writeAsync(value, TEST_TIMEOUT);
        continue;
      }
      if (value % 7 === 0) writer.reserveUpTo(2, TEST_TIMEOUT).abandon();
      const reservation = writer.reserve(1, TEST_TIMEOUT);
      reservation.set(0, value);
      reservation.publish();
    }
    writer.close();
  },

  /** Writes alone, and now and then beside a second writer that it makes. */
  host({ handle, drops, values }) {
    const writer = AreaWriter.attach(handle, hooksOf(drops));
    let second;
    for (const value of values) {
      if (value % 200 === 20) {
        second = AreaWriter.attach(writer.share(), hooksOf(drops));
      }
      if (value % 200 === 25) second = second.close();
      (second && value % 2 ? second : writer).write(value, TEST_TIMEOUT);
    }
    writer.close();
  },

  async read({ handle, drops, style }) {
    const reader = AreaReader.attach(handle, hooksOf(drops));
    const values = [];
    const into = new Int32Array(style === "batch" ? 5 : 1);
    for (;;) {
      const count = style === "async"
        ? await reader.readManyAsync(into, TEST_TIMEOUT)
        : reader.readMany(into, TEST_TIMEOUT);
      if (count === 0) break;
      values.push(...into.subarray(0, count));
    }
    reader.close();
    return values;
  },
});
