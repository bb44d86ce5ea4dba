/** The npm package from a git URL, through npm, pnpm and Bun. */
import { assert } from "../../src/harness/assert_fixture.ts";
import { checkContents } from "./contents.ts";
import { documented } from "./manual.ts";
import { checkOnBun, checkOnNode, INSTALLED, startProject } from "./npm.ts";
import type { Release } from "./release.ts";
import { enterWith, NPM, PNPM, type Toolchain } from "./toolchains.ts";
import { BUNDLER, checkTypes, TYPESCRIPT } from "./typescript.ts";
import { checkPrograms } from "./usage.ts";
import type { Folder } from "./workspace.ts";

const NPM_INSTALL = 'npm install --allow-git=root "git+$REPOSITORY"';

/** The first install, and then those that a project goes on to need. */
export async function npmGit(
  folder: Folder,
  release: Release,
  toolchain: Toolchain,
): Promise<void> {
  const user = await enterWith(folder, toolchain);
  await startProject(user, documented(NPM_INSTALL));
  await user.run(documented("echo allow-git=root >> .npmrc"));
  await user.run(`npm install ${TYPESCRIPT}`);
  if (!release.quick) await user.run(documented("npm ci"));
  await checkOnNode(user, release);
  checkContents(user.enter(INSTALLED));
}

/** An install whose scripts are switched off says what is wrong, and the remedy works. */
export async function npmNoScripts(folder: Folder): Promise<void> {
  const user = (await enterWith(folder, NPM[12]))
    .enter(".", { npm_config_ignore_scripts: "true" });
  await startProject(user, documented(NPM_INSTALL));
  await checkNotBuilt(user);
  await user.run(documented("npm remove @quiesce/quiesce"));
  await user.run(`${NPM_INSTALL} ${documented("--ignore-scripts=false")}`);
  await checkPrograms(user, "node");
}

/** From git where pnpm can be allowed to build it, and else from the tarball. */
export async function pnpm(folder: Folder, release: Release): Promise<void> {
  const fromGit = documented(
    'pnpm add --allow-build="@quiesce/quiesce@git+$REPOSITORY" "git+$REPOSITORY"',
  );
  const installs = [
    [PNPM[10], `pnpm add "${await release.tarball()}"`],
    [PNPM[11], fromGit],
    [PNPM[12], fromGit],
  ] as const;
  for (const [toolchain, install] of installs) {
    // Its store is below this folder, so that it finds no build of an earlier run.
    const home = folder.enter(toolchain.version);
    const user = (await enterWith(home, toolchain))
      .enter(".", { PNPM_HOME: home.pathOf("home") });
    await startProject(user, install);
    await user.run(`pnpm add ${TYPESCRIPT}`);
    await checkOnNode(user, { ...release, quick: true }, "pnpm exec quiesce");
  }
}

/** Bun runs the source at once, but builds dist/ only of a package that it trusts. */
export async function bunGit(folder: Folder, release: Release): Promise<void> {
  await startProject(folder, documented('bun add "git+$REPOSITORY"'));
  await checkOnBun(folder, release);
  await checkNotBuilt(folder);
  await folder.run(`bun add ${TYPESCRIPT}`);
  await folder.run(documented("bun pm trust @quiesce/quiesce"));
  await checkTypes(folder, BUNDLER);
  await checkPrograms(folder, "node");
}

async function checkNotBuilt(folder: Folder): Promise<void> {
  const command = await folder.run("node_modules/.bin/quiesce --version", 2);
  assert.match(command.stderr, /installed without its dist\/ folder/);
  const program = await folder.run("node main.ts", 1);
  assert.match(program.stderr, /ERR_MODULE_NOT_FOUND.*dist\/mod\.js/);
}
