/** Makes random calls, in every form, on two attachments of a queue and on a bounded array. */
import * as fc from "fast-check";
import { assert } from "../../harness/assert_fixture.ts";
import { QUICK } from "../../harness/property_fixture.ts";
import { RINGS } from "../../ring/ring_fixture.ts";
import { Queue } from "../queue.ts";

const AT_ONCE = { timeoutMs: 0 };

/** Calls the `try`, the blocking or the async form of `method`. A timeout is returned. */
async function callIn(form, queue, method, ...args) {
  if (form === "try") {
    return queue[`try${method[0].toUpperCase()}${method.slice(1)}`](...args);
  }
  try {
    return await queue[method + form](...args, AT_ONCE);
  } catch (error) {
    if (error.name !== "TimeoutError") throw error;
    return error;
  }
}

/** Each makes one call, and does the same to `model`, which has `room` for that many more. */
const STEPS = {
  async push(call, model, [value], room) {
    const result = await call(value);
    assert.equal(result !== false && !(result instanceof Error), room > 0);
    if (room > 0) model.push(value);
  },
  async pushMany(call, model, batch, room) {
    const result = await call(batch) ?? batch.length;
    assert.equal(result.count ?? result, Math.min(room, batch.length));
    model.push(...batch.slice(0, room));
  },
  async forcePush(call, model, [value], room, form) {
    const oldest = room > 0 ? undefined : model.shift();
    const expected = form === "try" ? { value: oldest } : oldest;
    assert.deepEqual(await call(value), expected);
    model.push(value);
  },
  async pop(call, model) {
    const result = await call();
    assert.deepEqual(
      result instanceof Error ? undefined : result,
      model.shift(),
    );
  },
  async popMany(call, model, { length }) {
    const into = new Array(length);
    const result = await call(into);
    into.length = result instanceof Error ? 0 : result;
    assert.deepEqual(into, model.splice(0, length));
  },
  async mark(call, model) {
    const seen = [];
    await call((value) => void seen.push(value));
    assert.deepEqual(seen, model);
  },
};

/** `options` and `values` are generated. Each of `methods` is called as often as it is listed. */
export function assertBehavesAsArray(
  options: fc.Arbitrary<object>,
  values: fc.Arbitrary<unknown>,
  methods: readonly string[],
): Promise<void> {
  const step = fc.record({
    method: fc.constantFrom("attach", ...methods),
    form: fc.constantFrom("try", "", "Async"),
    who: fc.constantFrom(0, 0, 0, 1),
    batch: fc.array(values, { minLength: 1, maxLength: 5 }),
  });
  const steps = fc.array(step, { minLength: 30, maxLength: 40 });
  const property = async (options, ring, steps) => {
    const first = Queue.create({ ...options, ...ring });
    const queues = [first, Queue.attach(first.handle)];
    const model = [];
    for (const { method, form, who, batch } of steps) {
      if (method === "attach") {
        queues[who][Symbol.dispose]();
        queues[who] = Queue.attach(first.handle);
        continue;
      }
      const call = (...args) => callIn(form, queues[who], method, ...args);
      const room = ring.capacity - model.length;
      await STEPS[method](call, model, batch, room, form);
      assert.equal(queues[1 - who].size, model.length);
    }
    queues[0].close();
    assert.equal(queues[0].done, model.length === 0);
    assert.deepEqual([...queues[1]], model);
  };
  return fc.assert(fc.asyncProperty(options, RINGS, steps, property), {
    ...QUICK,
    numRuns: 25,
  });
}
