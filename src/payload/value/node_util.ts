/** What a server runtime can tell about an object, and the language cannot. */
import { builtin } from "../../runtime/builtin.ts";

interface Util {
  inspect(value: unknown, options: object): string;
  readonly types: {
    isProxy(value: unknown): boolean;
    isNativeError(value: unknown): boolean;
  };
}

let util: Util | undefined;

/** Undefined in a browser. It is loaded at its first use, which most values never need. */
export function nodeUtil(): Util | undefined {
  return util ??= builtin<Util>("node:util");
}

/** A browser cannot tell. */
export function isProxy(value: object): boolean {
  return nodeUtil()?.types.isProxy(value) ?? false;
}
