/** The global object of a runtime's own API, for the explorer, which replaces parts of it. */

/** `Deno` or `Bun`. */
export interface Namespace {
  readonly name: string;
  readonly api: Record<string, unknown>;
  /** Its functions that start I/O, besides those that have a twin ending in `Sync`. */
  readonly io: readonly string[];
}

const IO = {
  Deno: ["connect", "listen", "resolveDns", "serve", "watchFs"],
  Bun: ["connect", "listen", "serve", "write"],
};

/** Undefined on Node. */
export const NAMESPACE: Namespace | undefined = Object.entries(IO)
  .map(([name, io]) => ({ name, api: Reflect.get(globalThis, name), io }))
  .find(({ api }) => api !== undefined);
