/** A clone, on a machine that has only Node and npm. */
import { chmodSync } from "node:fs";
import manifest from "../../package.json" with { type: "json" };
import { assert } from "../../src/harness/assert_fixture.ts";
import { checkContents } from "./contents.ts";
import { documented } from "./manual.ts";
import { enterWith, type Toolchain } from "./toolchains.ts";
import { checkOutput, SAMPLE } from "./usage.ts";
import { fetchNode, type Folder } from "./workspace.ts";

/** Runs each task in a clone of its own, and with an npx that has fetched nothing yet. */
export async function inClone(
  folder: Folder,
  toolchain: Toolchain,
): Promise<void> {
  const user = (await enterWith(folder, toolchain))
    .withPrograms(hideRuntimes(folder.enter("hidden")))
    .enter(".", { npm_config_cache: folder.pathOf("cache") });
  const clone = async (name: string) => {
    await folder.run("rm -rf cache/_npx");
    await user.run(`git clone --quiet "$REPOSITORY" ${name}`);
    return user.enter(name);
  };

  const stress = documented("npx -y deno@2.9.6 task stress");
  await checkOutput(
    await clone("stress"),
    `${stress} ${SAMPLE.stress} --quick`,
    /^2 passed, 0 failed/m,
  );

  const bench = documented("npx -y --allow-scripts=bun bun@1.5.0 run bench");
  await checkOutput(
    await clone("bench"),
    `${bench} ${SAMPLE.bench} --quick`,
    /^Quiesce \S+ on bun 1\.5\.0/m,
  );

  // This one has npx fetch Bun from within Deno.
  const test = documented("npx -y deno@2.9.6 task test");
  await checkOutput(
    await clone("test"),
    `${test} scripts/cli_test.ts`,
    /^bun: ([1-9]\d*) of \1$/m,
  );

  // As the routes themselves do, where Node is too old.
  await fetchNode(user, toolchain.node === 22 ? 24 : 22);

  const packer = await clone("pack");
  await packer.run(documented("npm install"));
  await packer.run(documented("npm pack"));
  await packer.run(
    `tar -xzf ${documented(`quiesce-quiesce-${manifest.version}.tgz`)}`,
  );
  checkContents(packer.enter("package"));
  assert.match(packer.read("package/dist/mod.js"), /\bQueue\b/);
}

/** Fills `folder` with a `deno` and a `bun` that fail as missing commands do. */
function hideRuntimes(folder: Folder): Folder {
  for (const name of ["deno", "bun", "bunx"]) {
    folder.write(name, "#!/bin/sh\nexit 127\n");
    chmodSync(folder.pathOf(name), 0o755);
  }
  return folder;
}
