/** What goes wrong in old releases of the runtimes. */
import { IS_EXPLORED } from "./this_thread.ts";

const { Deno, Bun } = globalThis as {
  Deno?: { version?: { deno: string } };
  Bun?: { version?: string };
};

const RUNNING = { Deno: Deno?.version?.deno, Bun: Bun?.version };

/** The oldest releases in which a worker always hears of its own end, and async waits wake. */
export const OLDEST = { Deno: "2.7.6", Bun: "1.4.0" } as const;

/** Whether `version` comes before `than`. Both are three numbers, perhaps with a suffix. */
export function isOlder(version: string, than: string): boolean {
  const parts = version.split(".").map((part) => parseInt(part));
  const steps = than.split(".").map((part, i) => parts[i] - Number(part));
  return (steps.find((step) => step !== 0) ?? 0) < 0;
}

function runsOnOlder(name: keyof typeof RUNNING, than: string): boolean {
  const version = RUNNING[name];
  return version !== undefined && isOlder(version, than);
}

/** Says so if this runtime is older than the oldest that is supported. */
export const TOO_OLD: string | undefined = (["Deno", "Bun"] as const)
  .filter((name) => runsOnOlder(name, OLDEST[name]))
  .map((name) =>
    `${name} ${RUNNING[name]} is older than ${
      OLDEST[name]
    }, the oldest that is supported`
  )[0];

/** What is wrong with `Atomics.waitAsync` here, if anything. The explorer brings its own. */
export const WAIT_ASYNC_FAULT: string | undefined = IS_EXPLORED
  ? undefined
  : typeof Atomics.waitAsync !== "function"
  ? "this runtime has no Atomics.waitAsync"
  // A notify from another thread does not wake the event loop.
  : runsOnOlder("Deno", "2.7.6")
  ? "Atomics.waitAsync does not work before Deno 2.7.6"
  : undefined;

/** Whether `encodeInto`, once it is optimised, gives bytes as the `read` of a Latin-1 string. */
export const MISCOUNTS_READ: boolean = runsOnOlder("Deno", "2.8.0");
