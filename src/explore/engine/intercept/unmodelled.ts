/**
 * The common functions whose work ends at a time that no schedule controls. A thread that calls one
 * ends the exploration, before the call has any effect. `run_thread.ts` notices the rest, unnamed.
 */
import { builtin } from "../../../runtime/builtin.ts";
import { replaceExports } from "../../../runtime/module_hooks.ts";
import { NAMESPACE } from "../../../runtime/namespace.ts";
import { isCalledByRuntime } from "../call_sites.ts";
import { platform } from "../platform.ts";

/** Tells whether the function `name` of `holder` is one of them. */
type Filter = (name: string, holder: object) => boolean;

const all: Filter = (name) => name !== "constructor";
const hasSyncTwin: Filter = (name, holder) => `${name}Sync` in holder;

function named(pattern: RegExp): Filter {
  return (name) => pattern.test(name);
}

const CHANNELS = named(/^(Worker|MessageChannel|BroadcastChannel)$/);
const NETWORK = named(/^(connect|create(Connection|Server)|get|request)$/);

const MODULES: Readonly<Record<`node:${string}`, Filter>> = {
  "node:fs": (name, fs) =>
    hasSyncTwin(name, fs) || /^(create|watch)/.test(name),
  "node:fs/promises": all,
  "node:child_process": hasSyncTwin,
  "node:crypto": hasSyncTwin,
  "node:zlib": hasSyncTwin,
  "node:net": NETWORK,
  "node:http": NETWORK,
  "node:https": NETWORK,
  "node:process": named(/^exit$/),
  "node:worker_threads": CHANNELS,
};

function trap<Call extends (...args: never[]) => unknown>(
  call: Call,
  reason: string,
): Call {
  return function checked(...args): unknown {
    // The runtime uses some of them itself, as Bun does to format a failed assertion.
    if (platform?.giveUp && !isCalledByRuntime(checked)) {
      platform.giveUp(reason);
    }
    return call(...args);
  } as Call;
}

/** The functions of `holder` that match, each made to end the exploration if a thread calls it. */
function guarded(
  prefix: string,
  holder: object,
  matches: Filter,
): Record<string, unknown> {
  const functions: Record<string, unknown> = {};
  for (const name of Object.getOwnPropertyNames(holder)) {
    const real = matches(name, holder) && Reflect.get(holder, name);
    if (typeof real !== "function") continue;
    const reason =
      `calls ${prefix}${name}, which the explorer does not model; leave it out of the case, or use a stand-in`;
    functions[name] = new Proxy(real, {
      apply: trap(Reflect.apply, reason),
      construct: trap(Reflect.construct, reason),
    });
  }
  return functions;
}

function guard(prefix: string, holder: object, matches: Filter): void {
  for (
    const [name, value] of Object.entries(guarded(prefix, holder, matches))
  ) {
    Reflect.defineProperty(holder, name, { value, writable: true });
  }
}

/** Neither the plain accesses of WebAssembly code nor its atomic ones can be seen. */
function guardWebAssembly(): void {
  const isShared = (value: unknown) =>
    value instanceof WebAssembly.Memory &&
    value.buffer instanceof SharedArrayBuffer;
  WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
    construct(Instance, [module, imports]) {
      const instance = new Instance(module, imports);
      const imported = Object.values<object>(imports ?? {}).flatMap(
        Object.values,
      );
      if (!imported.some(isShared)) return instance;
      const { exports } = instance;
      const value = {
        ...exports,
        ...guarded("the WebAssembly function ", exports, all),
      };
      return Object.defineProperty(instance, "exports", { value });
    },
  });
}

export function interceptUnmodelled(): void {
  guardWebAssembly();
  for (const name of Object.keys(MODULES) as (keyof typeof MODULES)[]) {
    const prefix = `${name.slice("node:".length).replace("/", ".")}.`;
    replaceExports(name, guarded(prefix, builtin(name)!, MODULES[name]));
  }
  guard("", globalThis, CHANNELS);
  guard("", globalThis, named(/^(fetch|WebSocket)$/));
  guard("WebAssembly.", WebAssembly, named(/^(compile|instantiate)/));
  guard("crypto.subtle.", Object.getPrototypeOf(crypto.subtle), all);
  for (const { name, prototype } of [Blob, Response]) {
    guard(`${name}#`, prototype, named(/^(arrayBuffer|bytes|json|text)$/));
  }
  if (NAMESPACE === undefined) return;
  const { name: runtime, api, io } = NAMESPACE;
  guard(
    `${runtime}.`,
    api,
    (name) => io.includes(name) || name !== "sleep" && hasSyncTwin(name, api),
  );
}
