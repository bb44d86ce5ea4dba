/**
 * The library that a trial measures: this checkout's, or with `--against` another's.
 *
 * Benchmarks take only types from `mod.ts`, and all else from {@link library}.
 */
import type * as Public from "../../mod.ts";
import type * as Internal from "../../src/internal.ts";

type Library =
  & typeof Public
  & Pick<typeof Internal, "allocateAs" | "FILLED_EVENT" | "UNREACHABLE">;

let exported: object = {};

/** The exports that {@link loadLibrary} found. Reading any other throws. */
export const library = new Proxy({} as Library, {
  get(_, name) {
    if (name in exported) return Reflect.get(exported, name);
    throw new Error(`the library does not export ${String(name)}`);
  },
});

/** Loads, in this thread, the library of the checkout at the URL `checkout`, or else our own. */
export async function loadLibrary(checkout?: string): Promise<void> {
  const [internals, publics] = await Promise.all(
    checkout === undefined
      ? [import("../../src/internal.ts"), import("../../mod.ts")]
      : [
        // Few benchmarks need it, and no release promises to have it.
        import(new URL("src/internal.ts", checkout).href).catch(() => ({})),
        import(new URL("mod.ts", checkout).href),
      ],
  );
  exported = { ...internals, ...publics };
}
