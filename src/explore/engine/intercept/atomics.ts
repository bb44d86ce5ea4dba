import { replaceTracked } from "../call_sites.ts";
import { type Method, platform } from "../platform.ts";
import { unwatched } from "../races/views.ts";

const METHODS = [
  "load",
  "store",
  "add",
  "sub",
  "and",
  "or",
  "xor",
  "exchange",
  "compareExchange",
  "wait",
  "waitAsync",
  "notify",
];

export function interceptAtomics(): void {
  const methods = Atomics as unknown as Record<string, Method>;
  METHODS.forEach((name, code) => {
    const operation = { name, code, real: methods[name] };
    const method: Method = (array, index, first, second) =>
      platform === undefined
        ? operation.real(unwatched(array), index, first, second)
        : platform.atomic(operation, unwatched(array), index, first, second);
    replaceTracked(Atomics, name, method);
  });
  methods.pause = () => platform?.pause();
}
