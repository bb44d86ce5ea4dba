interface Host {
  readonly process?: { getBuiltinModule?(name: string): unknown };
}

/**
 * A `node:` module, or `undefined` in a browser. It is looked up and not
 * imported, so that a bundler for browsers has nothing to resolve.
 */
export function builtin<Module>(name: `node:${string}`): Module | undefined {
  const { process } = globalThis as Host;
  return process?.getBuiltinModule?.(name) as Module | undefined;
}
