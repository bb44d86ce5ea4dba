/** The oldest releases of Deno, Bun and Node that are supported, and the ones before those. */
import manifest from "../../package.json" with { type: "json" };
import { assert } from "../../src/harness/assert_fixture.ts";
import { OLDEST } from "../../src/runtime/releases.ts";
import { readSource } from "../checks/sources.ts";
import { copyFromManual, documented } from "./manual.ts";
import { startProject } from "./npm.ts";
import type { Release } from "./release.ts";
import { writePrograms } from "./usage.ts";
import type { Folder } from "./workspace.ts";

const TOO_OLD = { Deno: "2.7.5", Bun: "1.3.14" };
const OLDEST_NODE = `${manifest.engines.node.slice(">=".length)}.0`;

/** What each program prints. */
const OUTPUTS = {
  "main.ts": "All five primitives work.\n",
  "endings.ts": "return: complete\nthrow: failed\nkill: failed\n",
  "hot_text.ts": "Every text came back.\n",
};

export async function oldRuntimes(folder: Folder): Promise<void> {
  for (const [name, version] of Object.entries(OLDEST)) {
    assert.ok(
      readSource("docs/install.md").match(`\\| ${name} +\\| ${version} `),
      `docs/install.md does not give ${name} ${version} as the oldest`,
    );
  }
  const project = folder.enter("project");
  await project.run(documented('git clone "$REPOSITORY" ../quiesce'));
  // Bun takes the clone from node_modules, and Deno from its import map.
  await project.enter("node_modules/@quiesce").run(
    "ln -s ../../../quiesce quiesce",
  );
  copyFromManual(project, "deno.json");
  writePrograms(project);

  for (const name of ["Deno", "Bun"] as const) {
    await checkOutputs(project, await fetchRuntime(folder, name, OLDEST[name]));
    const tooOld = await fetchRuntime(folder, name, TOO_OLD[name]);
    const { stdout, stderr } = await project.run(`${tooOld} main.ts`);
    assert.equal(stdout, OUTPUTS["main.ts"]);
    assert.ok(stderr.includes(`${TOO_OLD[name]} is older than`), stderr);
    assert.equal(stderr.includes("async calls poll"), name === "Deno", stderr);
  }
}

/** Node cannot run the TypeScript of a package, so it takes the tarball. */
export async function oldNode(
  folder: Folder,
  release: Release,
): Promise<void> {
  const project = folder.enter("project");
  await startProject(project, `npm install "${await release.tarball()}"`);
  await checkOutputs(project, await fetchRuntime(folder, "Node", OLDEST_NODE));
}

async function checkOutputs(project: Folder, run: string): Promise<void> {
  for (const [program, output] of Object.entries(OUTPUTS)) {
    const { stdout, stderr } = await project.run(`${run} ${program}`);
    assert.equal(stdout, output, `\`${run} ${program}\` printed:\n${stdout}`);
    assert.doesNotMatch(stderr, /Quiesce:/);
  }
}

/** Resolves to the start of a line of the shell that runs a program on that release. */
async function fetchRuntime(
  folder: Folder,
  name: "Deno" | "Bun" | "Node",
  version: string,
): Promise<string> {
  const program = name.toLowerCase();
  const tools = folder.enter(`${program}-${version}`);
  tools.write("package.json", "{}");
  await tools.run(`bun add --trust ${program}@${version}`);
  const path = `"${tools.pathOf(`node_modules/.bin/${program}`)}"`;
  assert.ok((await tools.run(`${path} --version`)).stdout.includes(version));
  return {
    // Its cache may have another format than that of the present Deno.
    Deno: `env DENO_DIR="${tools.pathOf("cache")}" ${path} run --no-prompt -R`,
    Bun: path,
    Node: `${path} --experimental-strip-types`,
  }[name];
}
