import { Queue } from "../queue.ts";
import { serveRoles } from "../../harness/roles.ts";
import {
  blockUntilRaised,
  raise,
  TEST_TIMEOUT,
} from "../../harness/threads_fixture.ts";

serveRoles({
  async produce({ handle, values, style }) {
    const queue = Queue.attach(handle);
    if (style === "batch") return queue.pushMany(values, TEST_TIMEOUT);
    for (const value of values) {
      if (style === "async") await queue.pushAsync(value, TEST_TIMEOUT);
      else queue.push(value, TEST_TIMEOUT);
    }
  },

  async consume({ handle, style }) {
    const queue = Queue.attach(handle);
    const values = [];
    const into = new Array(style === "batch" ? 5 : 1);
    for (;;) {
      const count = style === "async"
        ? await queue.popManyAsync(into, TEST_TIMEOUT)
        : queue.popMany(into, TEST_TIMEOUT);
      if (count === 0) return values;
      values.push(...into.slice(0, count));
    }
  },

  async force({ handle, values, style }) {
    using queue = Queue.attach(handle);
    const removed = [];
    for (const value of values) {
      removed.push(
        style === "async"
          ? await queue.forcePushAsync(value, TEST_TIMEOUT)
          : queue.forcePush(value, TEST_TIMEOUT),
      );
    }
    return removed.filter((value) => value !== undefined);
  },

  popOne: ({ handle }) => Queue.attach(handle).pop(TEST_TIMEOUT),

  pause({ handle, inside, leave }) {
    Queue.attach(handle).acquireAsGc(() => {
      raise(inside);
      blockUntilRaised(leave);
    }, TEST_TIMEOUT);
  },
});
