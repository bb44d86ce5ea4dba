import { Queue } from "../queue.ts";
import { serveRoles } from "../../harness/roles.ts";
import {
  blockUntilRaised,
  PATIENT,
  raise,
} from "../../harness/threads_fixture.ts";

serveRoles({
  async produce({ handle, values, style }) {
    const queue = Queue.attach(handle);
    if (style === "batch") return queue.pushMany(values, PATIENT);
    for (const value of values) {
      if (style === "async") await queue.pushAsync(value, PATIENT);
      else queue.push(value, PATIENT);
    }
  },

  async consume({ handle, style }) {
    const queue = Queue.attach(handle);
    const values = [];
    const into = new Array(style === "batch" ? 5 : 1);
    for (;;) {
      const count = style === "async"
        ? await queue.popManyAsync(into, PATIENT)
        : queue.popMany(into, PATIENT);
      if (count === 0) return values;
      values.push(...into.slice(0, count));
    }
  },

  popOne: ({ handle }) => Queue.attach(handle).pop(PATIENT),

  pause({ handle, inside, leave }) {
    Queue.attach(handle).acquireAsGc(() => {
      raise(inside);
      blockUntilRaised(leave);
    }, PATIENT);
  },
});
