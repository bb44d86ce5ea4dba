/** The npm package under Vite and webpack, which find the sweepers' script by themselves. */
import { withChromium } from "../../bench/report/chromium_fixture.ts";
import { assert } from "../../src/harness/assert_fixture.ts";
import { copyFromManual, documented, testedVersion } from "./manual.ts";
import { startProject } from "./npm.ts";
import type { Release } from "./release.ts";
import { withServer } from "./server.ts";
import { PAGE, serveSite } from "./site.ts";
import type { Folder } from "./workspace.ts";

const LOOPBACK = "--host 127.0.0.1";

/** Vite's development server, and its build. */
export async function vite(folder: Folder, release: Release): Promise<void> {
  await startSite(folder, release, ["vite"]);
  copyFromManual(folder, "vite.config.js");
  folder.write(
    "index.html",
    `${PAGE}<script type="module" src="/src/index.js"></script>`,
  );
  await checkServed(folder, documented("npx vite"));
  await folder.run(documented("npx vite build"));
  await checkServed(folder, documented("npx vite preview"));
}

/** webpack's development server, and its build. */
export async function webpack(folder: Folder, release: Release): Promise<void> {
  const tools = ["webpack", "webpack-cli", "webpack-dev-server"];
  await startSite(folder, release, tools);
  copyFromManual(folder, "webpack.config.mjs");
  const page = `${PAGE}<script src="main.js"></script>`;
  folder.enter("public").write("index.html", page);
  await checkServed(folder, documented("npx webpack serve --mode development"));
  await folder.run(documented("npx webpack --mode production"));
  await withServer(
    serveSite(folder.enter("dist"), page),
    (origin) => checkPage(`${origin}/isolated/`),
  );
}

/** Installs `tools`, and writes the page's code to src/ as JavaScript, which needs no loader. */
async function startSite(
  folder: Folder,
  release: Release,
  tools: readonly string[],
): Promise<void> {
  const packages = tools.map(testedVersion).join(" ");
  await startProject(
    folder,
    `bun add "${await release.tarball()}" ${packages}`,
  );
  await folder.run(
    "bun build --target browser --packages external --outdir src index.ts member.ts",
  );
}

function checkServed(folder: Folder, line: string): Promise<void> {
  // Started without npx, which would leave the server behind when it is killed.
  const server = line.replace("npx ", "node_modules/.bin/");
  return folder.whileServing(`${server} ${LOOPBACK}`, checkPage);
}

function checkPage(url: string): Promise<void> {
  return withChromium(async (tab) => {
    await tab.open(url);
    const verdict = await tab.evaluate("globalThis.verdict");
    assert.deepEqual([verdict, ...tab.problems], ["done"]);
  });
}
