/**
 * The methods of a watched typed array. Those that copy report a range at once. The others are the
 * methods of `Array`, which go through the proxy and so report just the elements that they reach.
 */
import { replaceTracked } from "../call_sites.ts";
import {
  accesses,
  addressOfView,
  isWatched,
  TypedArray,
  unwatched,
  type View,
  watched,
} from "./views.ts";

/** A method as it is for a watched array. */
export type Watching = (view: View, ...args: never[]) => unknown;

const { fill, set, slice } = TypedArray.prototype;

const COPY_DEPTH = 4;

const BY_ELEMENT = [
  "at",
  "entries",
  "every",
  "find",
  "findIndex",
  "findLast",
  "findLastIndex",
  "forEach",
  "includes",
  "indexOf",
  "join",
  "keys",
  "lastIndexOf",
  "reduce",
  "reduceRight",
  "reverse",
  "some",
  "toLocaleString",
  "values",
];
/** These return an array, which has to become a typed one. */
const BY_ELEMENT_TO_ARRAY = ["filter", "map", "toReversed", "with"];

/** The elements that arguments like those of `slice` select. */
export function selected(
  { length }: { length: number },
  start: unknown = 0,
  end: unknown = length,
): [from: number, to: number] {
  const [from, to] = [start, end].map((given) => {
    const index = Math.trunc(Number(given)) || 0;
    return index < 0 ? Math.max(0, length + index) : Math.min(index, length);
  });
  return [from, Math.max(from, to)];
}

/** Reports an access to the elements `from` up to `to` of a watched array, which `make` makes. */
export function access<T>(
  kind: "read" | "write",
  method: string,
  view: View,
  [from, to]: readonly [number, number],
  make: (real: View) => T,
): T {
  const real = unwatched(view);
  if (from === to) return make(real);
  const size = real.BYTES_PER_ELEMENT;
  const address = addressOfView(real) + from * size;
  return accesses()[kind](
    address,
    (to - from) * size,
    method,
    () => make(real),
  );
}

/** Reads elements into an array of this thread's own. */
export function copyOf(
  method: string,
  view: View,
  range = selected(view),
): View {
  return access(
    "read",
    method,
    view,
    range,
    (real) => slice.call(real, ...range),
  );
}

/** `value`, with a copy for each watched array in it, down to `depth` arrays and plain objects. */
function copied(method: string, value: unknown, depth: number): unknown {
  if (isWatched(value)) return copyOf(method, value);
  const isData = Array.isArray(value) || value?.constructor === Object;
  if (!isData || depth === 0) return value;
  const changes = Object.entries(value as object)
    .map(([key, field]) => [key, copied(method, field, depth - 1), field])
    .filter(([, copy, field]) => !Object.is(copy, field));
  if (changes.length === 0) return value;
  const shell = Array.isArray(value) ? [] : {};
  return Object.assign(shell, value, Object.fromEntries(changes));
}

/** For a function that only reads its arguments, and would not know a proxy for a typed array. */
export function withCopies(
  method: string,
  real: CallableFunction,
): (...args: unknown[]) => unknown {
  return (...args) =>
    real(...args.map((arg) => copied(method, arg, COPY_DEPTH)));
}

/** Writes `values`, which are not watched, to `view`, which may be. */
function writeAt(
  method: string,
  view: View,
  values: ArrayLike<number>,
  offset: unknown = 0,
): void {
  const from = Math.trunc(Number(offset)) || 0;
  const to = from + (values?.length ?? 0);
  const make = (real: View) => set.call(real, values, offset as number);
  if (!isWatched(view) || !(from >= 0 && to <= view.length)) {
    make(unwatched(view));
  } else access("write", method, view, [from, to], make);
}

const BY_RANGE: Readonly<Record<string, Watching>> = {
  copyWithin(view, target: number, start: number, end?: number) {
    const [at] = selected(view, target);
    const [from, to] = selected(view, start, end);
    const last = Math.min(to, from + view.length - at);
    writeAt("copyWithin", view, copyOf("copyWithin", view, [from, last]), at);
    return view;
  },
  fill(view, value: number, start?: number, end?: number) {
    const range = selected(view, start, end);
    access(
      "write",
      "fill",
      view,
      range,
      (real) => fill.call(real, value, ...range),
    );
    return view;
  },
  slice: (view, start?: number, end?: number) =>
    copyOf("slice", view, selected(view, start, end)),
  sort(view, compare?: (a: number, b: number) => number) {
    writeAt("sort", view, copyOf("sort", view).sort(compare));
    return view;
  },
  subarray(view, start?: number, end?: number) {
    const [from, to] = selected(view, start, end);
    const { buffer, byteOffset, BYTES_PER_ELEMENT } = unwatched(view);
    const args = [buffer, byteOffset + from * BYTES_PER_ELEMENT, to - from];
    const made: View = Reflect.construct(
      Reflect.get(view.constructor, Symbol.species),
      args,
    );
    return isWatched(made) ? made : watched(made);
  },
  toSorted: (view, compare?: (a: number, b: number) => number) =>
    copyOf("toSorted", view).sort(compare),
};

/** Has `holder[name]`, if the runtime has it, use `watching` when it is called on a watched array. */
export function watchMethod(
  holder: object,
  name: string,
  watching: (real: CallableFunction) => Watching,
): void {
  const real = Reflect.get(holder, name);
  if (typeof real !== "function") return;
  const method = watching(real);
  replaceTracked(holder, name, function (this: unknown, ...args: never[]) {
    return isWatched(this) ? method(this, ...args) : real.apply(this, args);
  });
}

/**
 * For a method that fills bytes from the front, as far as it gets. It runs on other memory, and
 * `countOf` tells from its result how many bytes there are to write.
 */
export function writeThrough<T>(
  method: string,
  view: View,
  run: (scratch: Uint8Array) => T,
  countOf: (result: T) => number,
): T {
  const scratch = new Uint8Array(view.length);
  const result = run(scratch);
  writeAt(method, view, scratch.subarray(0, countOf(result)));
  return result;
}

export function watchArrayMethods(): void {
  const { prototype } = TypedArray;
  const generic = (name: string): Watching => (view, ...args) =>
    Reflect.apply(Reflect.get(Array.prototype, name), view, args);
  for (const name of BY_ELEMENT) {
    watchMethod(prototype, name, () => generic(name));
  }
  for (const name of BY_ELEMENT_TO_ARRAY) {
    watchMethod(
      prototype,
      name,
      () => (view, ...args) =>
        Reflect.construct(view.constructor, [generic(name)(view, ...args)]),
    );
  }
  for (const [name, method] of Object.entries(BY_RANGE)) {
    watchMethod(prototype, name, () => method);
  }
  prototype[Symbol.iterator] = prototype.values;
  replaceTracked(
    prototype,
    "set",
    function (this: View, source: View, offset?: number) {
      writeAt(
        "set",
        this,
        isWatched(source) ? copyOf("set", source) : source,
        offset,
      );
    },
  );

  for (const name of ["toHex", "toBase64"]) {
    watchMethod(
      Uint8Array.prototype,
      name,
      (real) => (view, ...args) =>
        Reflect.apply(real, copyOf(name, view), args),
    );
  }
  for (const name of ["setFromHex", "setFromBase64"]) {
    watchMethod(
      Uint8Array.prototype,
      name,
      (real) => (view, ...args) =>
        writeThrough(
          name,
          view,
          (scratch) => Reflect.apply(real, scratch, args),
          ({ written }) => written,
        ),
    );
  }
}
