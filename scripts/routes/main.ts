/** Installs the checkout in each way that docs/install.md gives, and uses it. */
import { rmSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { describeError } from "../../src/harness/describe_error.ts";
import { flag, helpText, parseFlags, pick } from "../../src/harness/flags.ts";
import { InterruptedError } from "../../src/harness/program.ts";
import { runCommand } from "../../src/harness/run_command.ts";
import { print, style } from "../../src/harness/terminal.ts";
import { browser } from "./browser.ts";
import { vite, webpack } from "./bundlers.ts";
import { inClone } from "./clone.ts";
import { denoLink } from "./deno_link.ts";
import { firefox } from "./firefox.ts";
import * as git from "./git.ts";
import { denoCompile, jsr } from "./jsr.ts";
import * as npm from "./npm.ts";
import { oldNode, oldRuntimes } from "./old_runtimes.ts";
import type { Release } from "./release.ts";
import { testRunners } from "./test_runners.ts";
import { NPM } from "./toolchains.ts";
import { tutorial } from "./tutorial.ts";
import { type Folder, openWorkspace, snapshot } from "./workspace.ts";

interface Route {
  readonly name: string;
  /** Follows the route from an empty folder, and throws if anything fails. */
  follow(folder: Folder, release: Release): Promise<void>;
  readonly quick?: boolean;
}

/** Routes share nothing but the release, and spend much of their time on one core. */
const AT_ONCE = 2;

/** Long routes come first, so that none is left to run alone at the end. */
const ROUTES: readonly Route[] = [
  ...Object.entries(NPM).flatMap(([major, toolchain]): Route[] => [
    {
      name: `npm${major}-git`,
      follow: (folder, release) => git.npmGit(folder, release, toolchain),
      quick: toolchain === NPM[12],
    },
    {
      name: `npm${major}-clone`,
      follow: (folder) => inClone(folder, toolchain),
    },
  ]),
  { name: "npm-no-scripts", follow: git.npmNoScripts },
  { name: "pnpm", follow: git.pnpm },
  { name: "node-tarball", follow: npm.nodeTarball },
  { name: "jsr", follow: jsr, quick: true },
  { name: "deno-link", follow: denoLink, quick: true },
  { name: "test-runners", follow: testRunners, quick: true },
  { name: "tutorial", follow: tutorial },
  { name: "old-runtimes", follow: oldRuntimes, quick: true },
  { name: "old-node", follow: oldNode },
  { name: "bun-tarball", follow: npm.bunTarball },
  { name: "bun-git", follow: git.bunGit, quick: true },
  { name: "browser", follow: browser, quick: true },
  { name: "bun-compile", follow: npm.bunCompile, quick: true },
  { name: "firefox", follow: firefox },
  { name: "webpack", follow: webpack },
  { name: "vite", follow: vite, quick: true },
  { name: "deno-compile", follow: denoCompile },
];

const FLAGS = {
  quick: flag.boolean(
    "Run a sample of each suite, and by default fewer routes",
  ),
};

const ABOUT = `Routes: ${ROUTES.map(({ name }) => name).join(", ")}.`;

async function passes(
  { name, follow }: Route,
  workspace: Folder,
  release: Release,
): Promise<boolean> {
  const start = performance.now();
  try {
    await follow(workspace.enter(name), release);
    const seconds = Math.round((performance.now() - start) / 1000);
    print(`${style.green("pass")}  ${name} (${seconds} s)`);
    return true;
  } catch (error) {
    if (error instanceof InterruptedError) throw error;
    print(`${style.red("FAIL")}  ${name}\n${describeError(error)}\n`);
    return false;
  }
}

await runCommand(async (args) => {
  const { flags: { quick, help }, names } = parseFlags(args, FLAGS);
  if (help) {
    print(helpText("routes [route…] [flags]", ABOUT, FLAGS));
    return 0;
  }
  const routes = pick(ROUTES, names, "route")
    .filter((route) => route.quick || !quick || names.length > 0);

  const root = await openWorkspace();
  const repository = root.enter("repository");
  const workspace = root.enter(".", {
    REPOSITORY: pathToFileURL(repository.path).href,
  });
  await snapshot(repository);
  let tarball: Promise<string> | undefined;
  const release: Release = {
    repository,
    tarball: () => tarball ??= npm.pack(workspace.enter("pack"), repository),
    quick,
  };

  const waiting = routes.values();
  let failures = 0;
  await Promise.all(Array.from({ length: AT_ONCE }, async () => {
    for (const route of waiting) {
      if (!await passes(route, workspace, release)) failures++;
    }
  }));
  if (failures > 0) print(`The folders are kept in ${workspace.path}`);
  else rmSync(workspace.path, { recursive: true });
  return failures > 0 ? 1 : 0;
});
