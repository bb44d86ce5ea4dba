/** A Node `Buffer` on a case's memory. Its common methods are watched, and the rest refused. */
import { Buffer } from "node:buffer";
import { replaceTracked } from "../call_sites.ts";
import { platform } from "../platform.ts";
import {
  access,
  copyOf,
  selected,
  type Watching,
  watchMethod,
  withCopies,
  writeThrough,
} from "./array_methods.ts";
import { isWatched, unwatched, watched } from "./views.ts";

/** Such as `readInt32LE`. One with no number of bits takes a number of bytes after its offset. */
const NUMBER_METHOD =
  /^(read|write)(?:Big)?(?:U?[iI]nt(\d*)|(Float)|Double)([BL]E)?$/;

function numberMethod(name: string, real: CallableFunction): Watching {
  const [, kind, bits, isFloat] = name.match(NUMBER_METHOD)!;
  return (view, ...args: number[]) => {
    const [offset = 0, bytes] = kind === "read" ? args : args.slice(1);
    const size = bits === undefined
      ? (isFloat ? 4 : 8)
      : Number(bits) / 8 || bytes;
    const make = (buffer: unknown) => Reflect.apply(real, buffer, args);
    // The runtime has the words for a place that is out of range.
    if (!(offset >= 0 && offset + size <= view.length)) {
      return make(unwatched(view));
    }
    return access(
      kind as "read" | "write",
      name,
      view,
      [offset, offset + size],
      make,
    );
  };
}

const viewOf = (real: CallableFunction): Watching => (view, ...args) =>
  watched(Reflect.apply(real, unwatched(view), args));

const WATCHED: Readonly<Record<string, (real: CallableFunction) => Watching>> =
  {
    slice: viewOf,
    subarray: viewOf,
    toString:
      (real: CallableFunction): Watching =>
      (view, encoding?: string, start = 0, end = view.length) =>
        Reflect.apply(
          real,
          copyOf(
            "toString",
            view,
            selected(view, Math.max(0, start), Math.max(0, end)),
          ),
          [encoding],
        ),
    write: (real) => (view, text: string, ...args: unknown[]) => {
      const offset = typeof args[0] === "number" ? args.shift() as number : 0;
      if (!(offset >= 0 && offset <= view.length)) {
        return Reflect.apply(real, unwatched(view), [text, offset]);
      }
      return writeThrough(
        "write",
        view.subarray(offset),
        ({ buffer }) =>
          Reflect.apply(real, Buffer.from(buffer), [text, 0, ...args]),
        (written) => written,
      );
    },
  };

function refuseWatched(name: string, real: CallableFunction): void {
  replaceTracked(
    Buffer.prototype,
    name,
    function (this: unknown, ...args: never[]) {
      if (isWatched(this) || args.some(isWatched)) {
        platform?.giveUp?.(
          `calls Buffer#${name} on shared memory, which the option races cannot watch; use the methods of Uint8Array`,
        );
      }
      return Reflect.apply(real, unwatched(this), args.map(unwatched));
    },
  );
}

export function watchBufferMethods(): void {
  const descriptors = Object.getOwnPropertyDescriptors(Buffer.prototype);
  for (const [name, { value: real }] of Object.entries(descriptors)) {
    if (typeof real !== "function" || name === "constructor") continue;
    if (NUMBER_METHOD.test(name)) {
      watchMethod(Buffer.prototype, name, () => numberMethod(name, real));
    } else if (Object.hasOwn(WATCHED, name)) {
      watchMethod(Buffer.prototype, name, WATCHED[name]);
    } else refuseWatched(name, real);
  }
  const from = withCopies("Buffer.from", Buffer.from.bind(Buffer));
  Buffer.from = (...args: unknown[]) => watched(from(...args) as Buffer<never>);
  for (const name of ["byteLength", "compare", "concat", "copyBytesFrom"]) {
    Reflect.set(
      Buffer,
      name,
      withCopies(`Buffer.${name}`, Reflect.get(Buffer, name)),
    );
  }
}
