/** Sources for the tests of `select`, and ways to see how it sleeps. */
import { Area } from "../area/area.ts";
import { Queue } from "../queue/queue.ts";
import { threadLocal } from "../runtime/this_thread.ts";

export function ints(options = {}): Queue<"int32"> {
  return Queue.create({ capacity: 4, type: "int32", ...options });
}

export function feed(options = {}): ReturnType<typeof Area.create<"int32">> {
  return Area.create({ capacity: 4, maxReaders: 1, type: "int32", ...options });
}

/** Runs `make` as a thread would that has neither inherited nor adopted a select table. */
export function asStranger<R>(make: () => R): R {
  const local = threadLocal("select table", () => ({}));
  const before = { ...local };
  Object.assign(local, { own: undefined, inherited: undefined });
  try {
    return make();
  } finally {
    Object.assign(local, before);
  }
}

/** Lists the arguments of each call of `Atomics[name]`, after telling `before` their number, until disposed. */
export function spyOn(
  name: "wait" | "waitAsync" | "notify",
  before?: (count: number) => void,
): Disposable & { calls: unknown[][] } {
  const real = Atomics[name];
  const calls: unknown[][] = [];
  Reflect.set(Atomics, name, (...args: unknown[]) => {
    const count = calls.push(args);
    before?.(count);
    return Reflect.apply(real, Atomics, args);
  });
  return { calls, [Symbol.dispose]: () => Reflect.set(Atomics, name, real) };
}
