/** Opens local pages in headless Chromium, over its DevTools protocol. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import process from "node:process";

const DEADLINE_MS = 60_000;

const FLAGS = [
  "--headless",
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--remote-debugging-port=0",
];

/** One tab. */
export interface Tab {
  /** Console errors and warnings, uncaught exceptions and failed or refused loads, so far. */
  readonly problems: string[];
  open(url: string, view?: { width?: number; dark?: boolean }): Promise<void>;
  /** The value of a JavaScript expression in the page, awaited. */
  evaluate<T>(expression: string): Promise<T>;
  /** Any command of the protocol. */
  send<T>(method: string, params?: object): Promise<T>;
}

/** The browser named by the CHROMIUM variable, or else the one on PATH. */
function findChromium(): string {
  const found = process.env.CHROMIUM ??
    ["chromium", "chromium-browser", "google-chrome"]
      .flatMap((name) =>
        (process.env.PATH ?? "").split(delimiter).map((folder) =>
          join(folder, name)
        )
      )
      .find(existsSync);
  if (found) return found;
  throw new Error(
    "Cannot find Chromium: install it, or set CHROMIUM to its path",
  );
}

/** Why a Chromium that printed `log` did not start, and what to do about it. */
function whyNotStarted(log: string): string {
  return /No usable sandbox|SUID sandbox helper|Failed to move to new namespace/
      .test(log)
    ? "Chromium could not start its sandbox, because this system denies it user namespaces. " +
      "On Ubuntu 23.10 and later AppArmor does so: set CHROMIUM to a browser that has an " +
      "AppArmor profile, such as Google Chrome, or on a disposable machine run " +
      "`sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0`. " +
      "On Debian, install chromium-sandbox."
    : "Chromium did not start. Set CHROMIUM to use another browser.";
}

/** Starts the browser, calls `use` with a tab, and leaves no process or profile behind. */
export async function withChromium(
  use: (tab: Tab) => Promise<void>,
): Promise<void> {
  const program = findChromium();
  const profile = mkdtempSync(join(tmpdir(), "quiesce-chromium-"));
  // Chromium refuses to start its sandbox as root.
  const sandbox = process.getuid?.() === 0 ? ["--no-sandbox"] : [];
  const browser = spawn(program, [
    ...FLAGS,
    ...sandbox,
    `--user-data-dir=${profile}`,
  ], {
    stdio: ["ignore", "ignore", "pipe"],
  });
  const deadline = setTimeout(() => browser.kill("SIGKILL"), DEADLINE_MS);
  const closed = once(browser, "close");
  let log = "";
  const address = new Promise<string>((resolve) => {
    browser.stderr.on("data", (chunk) => {
      const match = (log += chunk).match(/listening on (ws:\S+)\s/);
      if (match) resolve(match[1]);
    });
  });
  let socket: WebSocket | undefined;
  const gone = closed.then(([code, signal]) => {
    const what = socket ? "Chromium ended early." : whyNotStarted(log);
    const how = browser.killed
      ? `was killed after ${DEADLINE_MS} ms`
      : `ended with ${signal ?? `exit code ${code}`}`;
    throw new Error(`${what}\n${program} ${how}, and printed:\n${log}`);
  });
  try {
    await Promise.race([
      gone,
      address.then(async (url) =>
        use(await openTab(socket = new WebSocket(url)))
      ),
    ]);
  } finally {
    socket?.close();
    browser.kill();
    await closed.finally(() => clearTimeout(deadline));
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  }
}

async function openTab(socket: WebSocket): Promise<Tab> {
  const problems: string[] = [];
  const awaited = new Map<number | string, PromiseWithResolvers<unknown>>();
  const expect = (key: number | string) =>
    awaited.set(key, Promise.withResolvers()).get(key)!.promise;
  socket.onmessage = ({ data }) => {
    const { id, method, params, result, error } = JSON.parse(data);
    const severity = params?.entry?.level ?? params?.type;
    if (
      method === "Runtime.exceptionThrown" || severity === "error" ||
      severity === "warning"
    ) {
      problems.push(JSON.stringify(params));
    }
    if (error) awaited.get(id)?.reject(new Error(error.message));
    else awaited.get(id ?? method)?.resolve(result);
  };
  await new Promise((resolve) => socket.onopen = resolve);

  let lastId = 0;
  const call = <T>(method: string, params?: object, sessionId?: string) => {
    socket.send(JSON.stringify({ id: ++lastId, method, params, sessionId }));
    return expect(lastId) as Promise<T>;
  };
  const target = await call<object>("Target.createTarget", {
    url: "about:blank",
  });
  const { sessionId } = await call<{ sessionId: string }>(
    "Target.attachToTarget",
    { ...target, flatten: true },
  );
  const send = <T>(method: string, params?: object) =>
    call<T>(method, params, sessionId);
  for (const domain of ["Page", "Runtime", "Log"]) {
    await send(`${domain}.enable`);
  }

  return {
    problems,
    send,
    async open(url, { width = 1280, dark = false } = {}) {
      await send("Emulation.setDeviceMetricsOverride", {
        width,
        height: 800,
        deviceScaleFactor: 1,
        mobile: false,
      });
      await send("Emulation.setEmulatedMedia", {
        features: [{
          name: "prefers-color-scheme",
          value: dark ? "dark" : "light",
        }],
      });
      await Promise.all([
        expect("Page.loadEventFired"),
        send("Page.navigate", { url }),
      ]);
    },
    async evaluate<T>(expression: string) {
      const { result, exceptionDetails } = await send<
        { result: { value: T; description: string }; exceptionDetails?: object }
      >("Runtime.evaluate", {
        expression,
        returnByValue: true,
        awaitPromise: true,
      });
      if (exceptionDetails) throw new Error(result.description);
      return result.value;
    },
  };
}
