/** Installs the checkout in each way that docs/install.md gives, and uses it. */
import { rmSync } from "node:fs";
import { describeError } from "../../src/harness/describe_error.ts";
import { flag, helpText, parseFlags, pick } from "../../src/harness/flags.ts";
import { InterruptedError } from "../../src/harness/program.ts";
import { runCommand } from "../../src/harness/run_command.ts";
import { print, style } from "../../src/harness/terminal.ts";
import { browser } from "./browser.ts";
import { denoCompile, jsr } from "./jsr.ts";
import * as npm from "./npm.ts";
import type { Release } from "./release.ts";
import { testRunners } from "./test_runners.ts";
import { openWorkspace, snapshot } from "./workspace.ts";

/** Each is followed from an empty folder, and throws if anything fails. */
const ROUTES = [
  { name: "jsr", follow: jsr, quick: true },
  { name: "node-tarball", follow: npm.nodeTarball, quick: true },
  { name: "node-git", follow: npm.nodeGit },
  { name: "bun-tarball", follow: npm.bunTarball },
  { name: "bun-git", follow: npm.bunGit, quick: true },
  { name: "bun-compile", follow: npm.bunCompile, quick: true },
  { name: "browser", follow: browser, quick: true },
  { name: "test-runners", follow: testRunners, quick: true },
  { name: "deno-compile", follow: denoCompile },
];

const FLAGS = {
  quick: flag.boolean(
    "Run a sample of each suite, and by default fewer routes",
  ),
};

const ABOUT = `Routes: ${ROUTES.map(({ name }) => name).join(", ")}.`;

await runCommand(async (args) => {
  const { flags: { quick, help }, names } = parseFlags(args, FLAGS);
  if (help) {
    print(helpText("routes [route…] [flags]", ABOUT, FLAGS));
    return 0;
  }
  const routes = pick(ROUTES, names, "route")
    .filter((route) => route.quick || !quick || names.length > 0);

  const workspace = await openWorkspace();
  const repository = workspace.enter("repository");
  await snapshot(repository);
  let tarball: Promise<string> | undefined;
  const release: Release = {
    repository,
    tarball: () => tarball ??= npm.pack(workspace.enter("pack"), repository),
    quick,
  };

  let failures = 0;
  for (const { name, follow } of routes) {
    const start = performance.now();
    try {
      await follow(workspace.enter(name), release);
      const seconds = Math.round((performance.now() - start) / 1000);
      print(`${style.green("pass")}  ${name} (${seconds} s)`);
    } catch (error) {
      if (error instanceof InterruptedError) throw error;
      print(`${style.red("FAIL")}  ${name}\n${describeError(error)}\n`);
      failures++;
    }
  }
  if (failures > 0) print(`The folders are kept in ${workspace.path}`);
  else rmSync(workspace.path, { recursive: true });
  return failures > 0 ? 1 : 0;
});
