/** Whether this runtime has an `Atomics.waitAsync` that works. */
import { IS_EXPLORED } from "./this_thread.ts";

/** Before this release, a notify from another thread does not wake Deno's event loop. */
const FIRST_SOUND_DENO = "2.7.6";

const { Deno } = globalThis as { Deno?: { version: { deno: string } } };

/** What is wrong with `Atomics.waitAsync` here, if anything. The explorer brings its own. */
export const WAIT_ASYNC_FAULT: string | undefined = IS_EXPLORED
  ? undefined
  : findFault();

function findFault(): string | undefined {
  if (typeof Atomics.waitAsync !== "function") {
    return "this runtime has no Atomics.waitAsync";
  }
  if (Deno !== undefined && isOlder(Deno.version.deno, FIRST_SOUND_DENO)) {
    return `Atomics.waitAsync does not work before Deno ${FIRST_SOUND_DENO}`;
  }
  return undefined;
}

function isOlder(version: string, than: string): boolean {
  const parts = version.split(".").map((part) => parseInt(part));
  const steps = than.split(".").map((part, i) => parts[i] - Number(part));
  return (steps.find((step) => step !== 0) ?? 0) < 0;
}
