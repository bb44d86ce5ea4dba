/** A child process in the copy of the checkout. It explores cases until one does not pass. */
import { resolveSettings } from "../../src/explore/engine/settings.ts";
import { summarize } from "../../src/explore/format.ts";
import { ExplorerWorkers } from "../../src/explore/workers.ts";
import { serveChild } from "../../src/harness/child.ts";
import { runCommand } from "../../src/harness/run_command.ts";
import type { Bounds } from "../../stress/explore/catalog_entry.ts";
import {
  CATALOG_URL,
  CATALOG_WORKER,
} from "../../stress/explore/catalog_source.ts";

/** The first case that did not pass. */
export interface Finding {
  readonly name: string;
  readonly verdict: "fail" | "inconclusive";
  readonly summary: string;
  readonly message: string;
}

export interface Attempt extends Bounds {
  readonly name: string;
  readonly races?: boolean;
}

async function trial(attempts: readonly Attempt[]): Promise<Finding | null> {
  const workers = new ExplorerWorkers(CATALOG_WORKER);
  for (const { name, ...options } of attempts) {
    const result = await workers.explore(
      { url: CATALOG_URL, name },
      resolveSettings(options),
    );
    if (result.verdict === "pass") continue;
    const message = result.verdict === "fail"
      ? result.failure.message
      : result.reason;
    return {
      name,
      verdict: result.verdict,
      summary: summarize(result),
      message,
    };
  }
  return null;
}

await runCommand(() => serveChild(trial));
