interface Host {
  readonly Deno?: {
    readonly permissions: {
      querySync(permission: { name: string }): { state: string };
    };
  };
}

/** Whether this process holds one of Deno's permissions without limits. Elsewhere it always does. */
export function isPermitted(name: string): boolean {
  const { Deno: deno } = globalThis as Host;
  return !deno || deno.permissions.querySync({ name }).state === "granted";
}
