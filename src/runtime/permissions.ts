interface Host {
  readonly Deno?: {
    readonly permissions: {
      querySync(permission: { name: string; kind?: string }): { state: string };
    };
  };
}

/** Whether this process holds one of Deno's permissions, for `kind` or else without limits. Elsewhere it always does. */
export function isPermitted(name: string, kind?: string): boolean {
  const { Deno: deno } = globalThis as Host;
  return !deno ||
    deno.permissions.querySync({ name, kind }).state === "granted";
}
