import { warnOfUnknownOptions } from "../memory/warnings.ts";
import { isIntercepting } from "./engine/intercept/mod.ts";
import { resolveSettings } from "./engine/settings.ts";
import type { ExploreOptions, ExploreResult } from "./result.ts";
import { ExplorerWorkers } from "./workers.ts";

const OPTIONS: readonly (keyof ExploreOptions)[] = [
  "name",
  "strategy",
  "preemptions",
  "kills",
  "schedules",
  "seed",
  "prune",
  "races",
  "staleReads",
  "timeoutMs",
  "replay",
];

// Never called. `deno compile` does not follow worker URLs, so this makes it embed the worker.
void (() => import("./explore_worker.ts"));

/**
 * Runs the case that `module` exports under many schedules, each of its threads in a worker, and
 * resolves to the verdict. It rejects only if the options or the case are malformed.
 *
 * Functions do not cross threads, which is why a case is named by its module.
 *
 * ```ts no-eval
 * import { explore, formatResult } from "@quiesce/quiesce/explore";
 *
 * const result = await explore(new URL("./lock_case.ts", import.meta.url), { preemptions: 3 });
 * if (result.verdict !== "pass") throw new Error(formatResult(result));
 * ```
 */
export async function explore(
  module: URL | string,
  options: ExploreOptions = {},
): Promise<ExploreResult> {
  if (isIntercepting()) {
    throw new Error(
      "explore() was called by the module of a case, which every worker loads; call it from another file, or under `if (import.meta.main)`",
    );
  }
  if (!URL.canParse(module)) {
    throw new TypeError(
      `Cannot explore: the module must be a URL, such as new URL("./case.ts", import.meta.url), received ${module}`,
    );
  }
  warnOfUnknownOptions("call explore", options, OPTIONS);
  const settings = resolveSettings(options);
  const source = { url: String(module), name: options.name ?? "default" };
  const workers = new ExplorerWorkers(
    new URL("./explore_worker.ts", import.meta.url),
  );
  try {
    return await workers.explore(source, settings);
  } finally {
    workers.close();
  }
}
