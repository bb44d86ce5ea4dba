/** Many explorations on one set of workers. */
import { settle } from "./engine/settings.ts";
import type { ExploreOptions, ExploreResult } from "./result.ts";
import { Troupe } from "./workers.ts";

/** Explores an export of the module at `url`, or without one a case of ours. */
export type Run = (
  url: URL | undefined,
  name: string,
  options?: ExploreOptions,
) => Promise<ExploreResult>;

export const CASES_URL: URL = new URL("./testdata/cases.ts", import.meta.url);

/** Makes the body of a test, which keeps its workers warm from one exploration to the next. */
export function withTroupe(
  body: (run: Run) => Promise<void>,
): () => Promise<void> {
  return async () => {
    const troupe = new Troupe();
    try {
      await body((url, name, options = {}) =>
        troupe.explore({ url: url?.href, name }, settle(options))
      );
    } finally {
      troupe.close();
    }
  };
}
