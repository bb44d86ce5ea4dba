/** Lets a test run many explorations on one set of workers. */
import { assert } from "../harness/assert_fixture.ts";
import { formatResult } from "./format.ts";
import { resolveSettings } from "./engine/settings.ts";
import type { ExploreOptions, ExploreResult } from "./result.ts";
import { ExplorerWorkers } from "./workers.ts";

/** Explores an export of the module at `url`. */
export type Run = (
  url: URL | string,
  name: string,
  options?: ExploreOptions,
) => Promise<ExploreResult>;

export function testdata(name: string): URL {
  return new URL(`./testdata/${name}.ts`, import.meta.url);
}

export const CASES_URL: URL = testdata("cases");

export function assertPasses(name: string, result: ExploreResult): void {
  assert.equal(result.verdict, "pass", `${name}: ${formatResult(result)}`);
}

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
