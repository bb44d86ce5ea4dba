/** The other ways to shared bytes: `DataView`, the text coders, `slice` of a buffer, comparisons. */
import { builtin } from "../../../runtime/builtin.ts";
import { replaceExports } from "../../../runtime/module_hooks.ts";
import { PRIVATE } from "../address.ts";
import { replaceTracked } from "../call_sites.ts";
import { copyOf, selected, withCopies, writeThrough } from "./array_methods.ts";
import { accesses, addressOfView, type View } from "./views.ts";

/** Functions that would take a proxy for a different kind of object, and are given a copy. */
const COMPARISONS = {
  "node:assert": /^(notD|d|partialD)eep/,
  "node:assert/strict": /^(notD|d|partialD)eep/,
  "node:util": /^isDeepStrictEqual$/,
} as const;

function watchDataView(): void {
  for (const name of Object.getOwnPropertyNames(DataView.prototype)) {
    const [, verb, bits] = name.match(/^([gs]et)\D+(\d+)$/) ?? [];
    if (verb === undefined) continue;
    const real = Reflect.get(DataView.prototype, name);
    const size = Number(bits) / 8;
    replaceTracked(
      DataView.prototype,
      name,
      function (this: DataView, ...args: number[]) {
        const make = () => real.apply(this, args);
        const address = addressOfView(this);
        const offset = Math.trunc(Number(args[0])) || 0;
        if (
          address === PRIVATE || offset < 0 || offset + size > this.byteLength
        ) {
          return make();
        }
        if (verb === "get") {
          return accesses().read(address + offset, size, name, make);
        }
        accesses().write(address + offset, size, name, () => (make(), args[1]));
      },
    );
  }
}

/** A watched view of the bytes of `source`, if it is any view or buffer of a case's memory. */
function sharedBytes(source: unknown): View | undefined {
  const view = source as ArrayBufferView;
  if (Object(source) !== source || addressOfView(view) === PRIVATE) return;
  const { buffer = source as ArrayBufferLike, byteOffset, byteLength } = view;
  return new Uint8Array(buffer, byteOffset, byteLength) as unknown as View;
}

function watchTextCoders(): void {
  const { decode } = TextDecoder.prototype;
  const { encodeInto } = TextEncoder.prototype;
  replaceTracked(
    TextDecoder.prototype,
    "decode",
    function (
      this: TextDecoder,
      ...[input, options]: Parameters<typeof decode>
    ) {
      const bytes = sharedBytes(input);
      return decode.call(
        this,
        bytes ? copyOf("decode", bytes) : input,
        options,
      );
    },
  );
  replaceTracked(
    TextEncoder.prototype,
    "encodeInto",
    function (this: TextEncoder, text: string, target: Uint8Array) {
      const encode = (into: Uint8Array) => encodeInto.call(this, text, into);
      const bytes = sharedBytes(target);
      return bytes === undefined
        ? encode(target)
        : writeThrough("encodeInto", bytes, encode, ({ written }) => written);
    },
  );
}

function watchBufferSlice(): void {
  const { slice } = SharedArrayBuffer.prototype;
  replaceTracked(
    SharedArrayBuffer.prototype,
    "slice",
    function (this: SharedArrayBuffer, start?: number, end?: number) {
      const make = () => slice.call(this, start, end);
      const address = addressOfView(this);
      const [from, to] = selected({ length: this.byteLength }, start, end);
      return address === PRIVATE || from === to
        ? make()
        : accesses().read(address + from, to - from, "slice", make);
    },
  );
}

function watchComparisons(): void {
  for (const name of Object.keys(COMPARISONS) as (keyof typeof COMPARISONS)[]) {
    const module = builtin<Record<string, CallableFunction>>(name)!;
    const keys = Object.keys(module).filter((key) =>
      COMPARISONS[name].test(key)
    );
    replaceExports(
      name,
      Object.fromEntries(
        keys.map((key) => [key, withCopies(key, module[key])]),
      ),
    );
  }
}

export function watchOtherMethods(): void {
  watchDataView();
  watchTextCoders();
  watchBufferSlice();
  watchComparisons();
}
