/** The npm package, bundled, in Chromium. */
import { withChromium } from "../../bench/report/chromium_fixture.ts";
import { assert } from "../../src/harness/assert_fixture.ts";
import { startProject } from "./npm.ts";
import type { Release } from "./release.ts";
import { withServer } from "./server.ts";
import { ISOLATION, serveSite } from "./site.ts";
import type { Folder } from "./workspace.ts";

/** Installs the package in `folder`, and resolves to the folder of the bundled scripts. */
export async function buildSite(
  folder: Folder,
  release: Release,
): Promise<Folder> {
  await startProject(folder, `bun add "${await release.tarball()}"`);
  await folder.run(
    "bun build --target browser --minify --outdir site " +
      "page.ts member.ts sweeper_worker.ts busy_worker.ts worklet.ts",
  );
  return folder.enter("site");
}

/** On a page that is cross-origin isolated, and on one that is not. */
export async function browser(folder: Folder, release: Release): Promise<void> {
  await withServer(
    serveSite(await buildSite(folder, release)),
    (origin) =>
      withChromium(async (tab) => {
        // The protocol would send a rejection as an empty object.
        const call = async <Value>(name: string) => {
          const { value, error } = await tab.evaluate<
            { value: Value; error?: string }
          >(
            `import("./page.js").then((page) => page.${name}())
              .then((value) => ({ value }), (error) => ({ error: String(error) }))`,
          );
          if (error !== undefined) throw new Error(`${name} failed: ${error}`);
          return value;
        };

        await tab.open(`${origin}/isolated/`);
        await call("run");
        assert.match(await call<string>("block"), /popAsync|async/i);
        await call("playThroughWorklet");
        await call("terminateBusyWorkers");

        await tab.open(`${origin}/plain/`);
        const refusals = await call<string[]>("createEach");
        assert.equal(refusals.length, 5);
        for (const refusal of refusals) {
          for (const header of Object.entries(ISOLATION)) {
            assert.ok(refusal.includes(header.join(": ")), refusal);
          }
        }
        assert.deepEqual(tab.problems, []);
      }),
  );
}
