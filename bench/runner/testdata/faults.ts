/** Loaded in a thread, this makes the library give wrong answers there. */
import { AreaReader, GcGuard, Queue } from "../../../mod.ts";
import { Mutator } from "../../../src/internal.ts";

function corrupt(
  prototype: object,
  method: string,
  change: (result: never, args: never[]) => unknown,
) {
  const methods = prototype as Record<string, (...args: never[]) => never>;
  const original = methods[method];
  methods[method] = function (...args) {
    return change(original.apply(this, args), args) as never;
  };
}

const anotherValue = (value: unknown) =>
  typeof value === "number"
    ? value + 1
    : typeof value === "string"
    ? value.slice(1)
    : value;
const anotherFirst = (count: number, [into]: number[][]) => (into[0]++, count);

corrupt(Queue.prototype, "pop", anotherValue);
// On its way in, a job gets a longer path. A number changes too, since a select calls no `pop`.
for (const method of ["push", "pushAsync"] as const) {
  const original = Queue.prototype[method] as (value: unknown) => never;
  Queue.prototype[method] = function (value: { path?: string }) {
    if (typeof value === "number") {
      return original.call(this, anotherValue(value));
    }
    const { path } = value;
    return original.call(this, path ? { ...value, path: `${path}~` } : value);
  };
}
corrupt(Queue.prototype, "popMany", anotherFirst);
corrupt(AreaReader.prototype, "read", anotherValue);
corrupt(AreaReader.prototype, "readMany", anotherFirst);
corrupt(GcGuard.prototype, "acquireAsConsumer", () => 0);
// Every node seems to have lost its second child.
corrupt(
  Mutator.prototype,
  "getRef",
  (child, [, index]) => index === 1 ? 0 : child,
);
corrupt(Mutator.prototype, "getInt32", anotherValue);
// Every record of a document is the first.
corrupt(
  Mutator.prototype,
  "view",
  ({ customers }: { customers: object[] }) => ({
    customers: new Proxy([], { get: () => customers[0] }),
  }),
);
