/** The npm package, bundled, in Chromium. */
import { existsSync } from "node:fs";
import type { RequestListener } from "node:http";
import { basename } from "node:path";
import { withChromium } from "../../bench/report/chromium_fixture.ts";
import { assert } from "../../src/harness/assert_fixture.ts";
import { startProject } from "./npm.ts";
import type { Release } from "./release.ts";
import { withServer } from "./server.ts";
import type { Folder } from "./workspace.ts";

const PAGE = '<!doctype html><link rel="icon" href="data:,">';

const ISOLATION = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};

/** On a page that is cross-origin isolated, and on one that is not. */
export async function browser(folder: Folder, release: Release): Promise<void> {
  await startProject(folder, `bun add "${await release.tarball()}"`);
  await folder.run(
    "bun build --target browser --minify --outdir site " +
      "page.ts member.ts sweeper_worker.ts busy_worker.ts worklet.ts",
  );
  await withServer(
    serve(folder.enter("site")),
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

function serve(site: Folder): RequestListener {
  return ({ url = "" }, response) => {
    const headers = url.startsWith("/isolated/") ? ISOLATION : {};
    const send = (type: string, body: string) =>
      response.writeHead(200, { ...headers, "content-type": type }).end(body);
    const name = basename(url);
    if (url.endsWith("/")) send("text/html", PAGE);
    else if (!existsSync(site.pathOf(name))) response.writeHead(404).end();
    else send("text/javascript", site.read(name));
  };
}
