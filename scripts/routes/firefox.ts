/** The npm package, bundled, in the Firefox that the variable FIREFOX names, or else that on PATH. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import process from "node:process";
import { text } from "node:stream/consumers";
import { assert } from "../../src/harness/assert_fixture.ts";
import { buildSite } from "./browser.ts";
import type { Release } from "./release.ts";
import { withServer } from "./server.ts";
import { serveSite } from "./site.ts";
import type { Folder } from "./workspace.ts";

const DEADLINE_MS = 120_000;

/** The page reports to the server, so that no protocol for remote control is needed. */
const PAGE = `<!doctype html><script type="module">
  const body = await import('./page.js').then(async (page) => {
    await page.run();
    await page.terminateBusyWorkers();
    return "passed";
  }).catch((error) => error + "\\n" + error.stack);
  fetch("/verdict", { method: "POST", body });
</script>`;

/** Sends every request for another host to our own server, which has nothing for it. */
function preferences(origin: string): string {
  const { hostname, port } = new URL(origin);
  return Object.entries({
    "network.dns.disabled": true,
    "network.proxy.type": 1,
    "network.proxy.failover_direct": false,
    "network.proxy.allow_bypass": false,
    "network.proxy.http": hostname,
    "network.proxy.http_port": Number(port),
    "network.proxy.ssl": hostname,
    "network.proxy.ssl_port": Number(port),
    "network.captive-portal-service.enabled": false,
    "network.connectivity-service.enabled": false,
  }).map((pair) => `user_pref(${JSON.stringify(pair).slice(1, -1)});\n`).join(
    "",
  );
}

export async function firefox(folder: Folder, release: Release): Promise<void> {
  const serve = serveSite(await buildSite(folder, release), PAGE);
  const verdict = Promise.withResolvers<string>();
  await withServer((request, response) => {
    if (request.url === "/verdict") {
      verdict.resolve(text(request).finally(() => response.end()));
    } else serve(request, response);
  }, async (origin) => {
    const profile = folder.enter("profile");
    profile.write("user.js", preferences(origin));
    const outcome = await untilVerdict(
      [
        "--headless",
        "--no-remote",
        "--profile",
        profile.path,
        `${origin}/isolated/`,
      ],
      verdict.promise,
    );
    assert.ok(outcome === "passed", outcome);
  });
}

/** Runs Firefox until there is a verdict, and resolves to that, or to why there is none. */
async function untilVerdict(
  args: string[],
  verdict: Promise<string>,
): Promise<string> {
  const program = process.env.FIREFOX ?? "firefox";
  // In a process group of its own, since `firefox` is often a script that starts the browser.
  const browser = spawn(program, args, {
    detached: true,
    stdio: ["ignore", "ignore", "pipe"],
  });
  const kill = (): void => {
    try {
      if (browser.pid) process.kill(-browser.pid, "SIGKILL");
    } catch {
      // It has ended already.
    }
  };
  const deadline = setTimeout(kill, DEADLINE_MS);
  process.on("exit", kill);
  // Its processes hold the pipe open for as long as they may write to the profile.
  browser.stderr?.resume();
  const ended = once(browser, "close").then(
    ([code, signal]) =>
      `${program} ended with ${signal ?? code} before the page had reported`,
    (error) =>
      `Cannot start Firefox: install it, or set FIREFOX to its path (${error.message})`,
  );
  try {
    return await Promise.race([verdict, ended]);
  } finally {
    kill();
    await ended;
    clearTimeout(deadline);
    process.off("exit", kill);
  }
}
