import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { eventually } from "./threads_fixture.ts";

function collectGarbage(): void {
  const bun = Reflect.get(globalThis, "Bun");
  if (bun) return bun.gc(true);
  setFlagsFromString("--expose-gc");
  runInNewContext("gc()");
}

/** Has the runtime collect its garbage and run finalizers, until `holds`. */
export function collectUntil(holds: () => boolean): Promise<void> {
  return eventually(() => (collectGarbage(), holds()));
}
