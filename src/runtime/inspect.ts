/** What `console.log` shows of an object. A browser's console has no such hook, and needs none. */

/** Deno, Bun and Node print what the method with this key returns, in place of its object. */
export const INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");

type Inspect = (value: object, options: object) => string;

/** Prints each instance of `Class` as `name { …fields }`. The name is given, since bundlers shorten it. */
export function showAs<Instance extends object>(
  Class: { readonly prototype: Instance },
  name: string,
  fieldsOf: (instance: Instance) => object,
): void {
  Object.defineProperty(Class.prototype, INSPECT, {
    configurable: true,
    value(
      this: Instance,
      _depth: number,
      options: object,
      inspect?: Inspect,
    ): object | string {
      let fields = {};
      try {
        fields = fieldsOf(this);
      } catch {
        // A proxy, a stub or the prototype has no private fields, and logging must not throw.
      }
      // Some test runners call the hook with no `inspect`.
      return inspect ? `${name} ${inspect(fields, options)}` : fields;
    },
  });
}
