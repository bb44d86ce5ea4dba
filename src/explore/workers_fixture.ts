/** Many explorations on one set of workers. */
import { settle } from "./engine/settings.ts";
import type { ExploreOptions, ExploreResult } from "./result.ts";
import { Troupe } from "./workers.ts";

/** Explores an export of the module at `url`. */
export type Run = (
  url: URL | string,
  name: string,
  options?: ExploreOptions,
) => Promise<ExploreResult>;

export const CASES_URL: URL = new URL("./testdata/cases.ts", import.meta.url);

/** Makes the body of a test, which keeps its workers warm from one exploration to the next. */
export function withTroupe(
  body: (run: Run) => Promise<void>,
  entry: URL = new URL("./explore_worker.ts", import.meta.url),
): () => Promise<void> {
  return async () => {
    const troupe = new Troupe(entry);
    try {
      await body((url, name, options = {}) =>
        troupe.explore({ url: String(url), name }, settle(options))
      );
    } finally {
      troupe.close();
    }
  };
}
