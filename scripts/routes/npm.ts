/** The npm package from a tarball, and what must work once it is installed on Node or on Bun. */
import { checkContents } from "./contents.ts";
import { documented } from "./manual.ts";
import type { Release } from "./release.ts";
import { BUNDLER, checkTypes, TYPESCRIPT } from "./typescript.ts";
import {
  checkCommands,
  checkExample,
  checkPrograms,
  checkSweepers,
  documentedCommand,
  writePrograms,
} from "./usage.ts";
import type { Folder } from "./workspace.ts";

/** Where a project has the package. */
export const INSTALLED = "node_modules/@quiesce/quiesce";

/** Packs a clone of `repository` within `folder`, and resolves to the tarball's path. */
export async function pack(
  folder: Folder,
  repository: Folder,
): Promise<string> {
  await folder.run(`git clone --quiet "${repository.path}" .`);
  await folder.run("npm install --ignore-scripts");
  const { stdout } = await folder.run("npm pack --json");
  const [{ filename }] = Object.values<{ filename: string }>(
    JSON.parse(stdout),
  );
  return folder.pathOf(filename);
}

/** Makes `folder` a project that has run `install`, and holds the programs. */
export async function startProject(
  folder: Folder,
  install: string,
): Promise<void> {
  folder.write("package.json", '{ "type": "module" }');
  await folder.run(install);
  writePrograms(folder);
}

/** A program given as text, whose flags its sweepers inherit, from either place that has flags. */
async function checkInputType(folder: Folder): Promise<void> {
  const flag = "--input-type=module";
  const program = `-e 'import "./sweepers_alone.ts"'`;
  await checkSweepers(folder, `node ${flag} ${program}`);
  await checkSweepers(folder, `env NODE_OPTIONS=${flag} node ${program}`);
}

/** Uses a project that has the package and TypeScript, on Node, and its library on Deno. */
export async function checkOnNode(
  folder: Folder,
  release: Release,
  quiesce: string = documentedCommand("npx quiesce"),
): Promise<void> {
  await checkTypes(folder);
  await checkPrograms(folder, "node");
  await checkPrograms(folder, "deno run --no-prompt --allow-read");
  await checkInputType(folder);
  await folder.run(
    documented(`cp ${INSTALLED}/docs/examples/job_pool.ts job_pool.mts`),
  );
  await checkExample(folder, documented("node job_pool.mts"));
  await checkCommands(folder, release, quiesce, "node");
}

/** Uses a project that has the package, on Bun. */
export async function checkOnBun(
  folder: Folder,
  release: Release,
): Promise<void> {
  await checkPrograms(folder, "bun");
  await checkExample(
    folder,
    documented(`bun ${INSTALLED}/docs/examples/job_pool.ts`),
  );
  // Were the command missing, `bunx` would fetch whatever package has that name.
  await folder.run("test -x node_modules/.bin/quiesce");
  await checkCommands(
    folder,
    release,
    documentedCommand("bunx quiesce"),
    "bun",
  );
}

export async function nodeTarball(
  folder: Folder,
  release: Release,
): Promise<void> {
  const tarball = await release.tarball();
  await startProject(folder, `npm install "${tarball}" ${TYPESCRIPT}`);
  await checkOnNode(folder, release);
  checkContents(folder.enter(INSTALLED));
}

export async function bunTarball(
  folder: Folder,
  release: Release,
): Promise<void> {
  const tarball = await release.tarball();
  await startProject(folder, `bun add "${tarball}" ${TYPESCRIPT}`);
  await checkOnBun(folder, release);
  await checkTypes(folder, BUNDLER);
}

/** Executables made by `bun build --compile`, run once the package is gone. */
export async function bunCompile(
  folder: Folder,
  release: Release,
): Promise<void> {
  const project = folder.enter("project");
  const elsewhere = folder.enter("elsewhere");
  await startProject(project, `bun add "${await release.tarball()}"`);
  await project.run(
    documented(`bun run --cwd ${INSTALLED} compile --outfile "$PWD/quiesce"`),
  );
  await project.run("cp sweepers_alone.ts app.ts");
  await project.run(documented(
    "bun build --compile --entry-naming '[name].[ext]' app.ts sweeper_worker.ts --outfile app",
  ));
  await project.run(`mv quiesce app "${elsewhere.path}"`);
  await folder.run("rm -r project");
  await checkSweepers(elsewhere, "./app");
  await checkCommands(elsewhere, release, "./quiesce", "bun");
}
