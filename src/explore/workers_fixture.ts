/** Lets a test run many explorations on one set of workers. */
import { resolveSettings } from "./engine/settings.ts";
import type { ExploreOptions, ExploreResult } from "./result.ts";
import { ExplorerWorkers } from "./workers.ts";

/** Explores an export of the module at `url`. */
export type Run = (
  url: URL | string,
  name: string,
  options?: ExploreOptions,
) => Promise<ExploreResult>;

export const CASES_URL: URL = new URL("./testdata/cases.ts", import.meta.url);

/** Makes the body of a test, which reuses its workers from one exploration to the next. */
export function withExplorerWorkers(
  body: (run: Run) => Promise<void>,
  entry: URL = new URL("./explore_worker.ts", import.meta.url),
): () => Promise<void> {
  return async () => {
    const workers = new ExplorerWorkers(entry);
    try {
      await body((url, name, options = {}) =>
        workers.explore({ url: String(url), name }, resolveSettings(options))
      );
    } finally {
      workers.close();
    }
  };
}
