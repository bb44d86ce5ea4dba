/** `jsr:@quiesce/quiesce`, from a registry on loopback. */
import { assert } from "../../src/harness/assert_fixture.ts";
import { checkContents, pathsIn } from "./contents.ts";
import { documented } from "./manual.ts";
import { Registry } from "./registry.ts";
import type { Release } from "./release.ts";
import { withServer } from "./server.ts";
import {
  checkCommands,
  checkPrograms,
  checkSweepers,
  documentedCommand,
  writePrograms,
} from "./usage.ts";
import type { Folder } from "./workspace.ts";

const PACKAGE = "jsr:@quiesce/quiesce";

/** What docs/install.md grants the command line. */
const PERMISSIONS = "-RWES --allow-run";

/** The library in a program and its workers, and the command line. */
export function jsr(folder: Folder, release: Release): Promise<void> {
  return withRegistry(folder, release, async (user) => {
    writePrograms(user, PACKAGE);
    await user.run("deno check main.ts explorer.ts types.ts");
    await checkPrograms(user, "deno run --no-prompt --allow-read=.");
    await checkSweepers(user, "deno run --no-prompt sweepers_alone.ts");
    const quiesce = documentedCommand(`deno run ${PERMISSIONS} ${PACKAGE}/cli`);
    await checkCommands(user, release, quiesce, "deno");
  });
}

/** Executables made by `deno compile`, which downloads its runtime from Deno's own site. */
export function denoCompile(folder: Folder, release: Release): Promise<void> {
  return withRegistry(folder, release, async (user) => {
    const elsewhere = folder.enter("elsewhere", { DENO_DIR: "empty" });
    writePrograms(user, PACKAGE);
    await user.run("deno compile --output sweepers sweepers_alone.ts");
    await user.run(
      documented(`deno compile ${PERMISSIONS} --output quiesce ${PACKAGE}/cli`),
    );
    await user.run(`mv sweepers quiesce "${elsewhere.path}"`);
    await checkSweepers(elsewhere, "./sweepers");
    await checkCommands(elsewhere, release, "./quiesce", "deno");
  });
}

/**
 * Uploads the package to a new registry, and runs `use` in a folder whose Deno takes that for JSR.
 */
function withRegistry(
  folder: Folder,
  { repository }: Release,
  use: (user: Folder) => Promise<void>,
): Promise<void> {
  const registry = new Registry(folder.enter("registry"));
  return withServer(registry.listener, async (origin) => {
    await folder.run(`git clone --quiet "${repository.path}" clone`);
    const clone = folder.enter("clone", { JSR_URL: origin });
    const listed = await dryRun(clone);
    // Whatever a later Deno makes of JSR_URL, this proxy lets no upload leave the machine.
    await clone.enter(".", {
      HTTPS_PROXY: origin,
      https_proxy: origin,
      NO_PROXY: "127.0.0.1",
      no_proxy: "127.0.0.1",
    }).run("deno publish --allow-dirty --no-provenance --token loopback");
    assert.deepEqual(pathsIn(registry.files).sort(), listed.sort());
    await use(
      folder.enter("user", {
        JSR_URL: origin,
        DENO_DIR: folder.pathOf("cache"),
      }),
    );
    checkContents(registry.files);
  });
}

/** Checks types, slow ones too, and resolves to the paths that would be uploaded. */
async function dryRun(clone: Folder): Promise<string[]> {
  const { stderr } = await clone.run("deno publish --allow-dirty --dry-run");
  return [...stderr.matchAll(/^ +file:\S*?\/clone\/(\S+) \(/gm)]
    .map(([, path]) => path);
}
