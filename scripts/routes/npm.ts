/** The npm package, from a tarball or a git URL, on Node and on Bun. */
import manifest from "../../package.json" with { type: "json" };
import { checkContents } from "./contents.ts";
import type { Release } from "./release.ts";
import {
  checkCommands,
  checkPrograms,
  checkSweepers,
  writePrograms,
} from "./usage.ts";
import type { Folder } from "./workspace.ts";

const TYPESCRIPT = `typescript@${manifest.devDependencies.typescript}`;

/** Every check that a consumer might turn on, with an old `lib` and no types but ours. */
const STRICTEST = {
  files: ["main.ts", "member.ts", "explorer.ts", "racy_case.ts", "types.ts"],
  compilerOptions: {
    strict: true,
    exactOptionalPropertyTypes: true,
    noUncheckedIndexedAccess: true,
    skipLibCheck: false,
    module: "nodenext",
    lib: ["es2022", "dom"],
    types: [],
    allowImportingTsExtensions: true,
    noEmit: true,
  },
};

const BUNDLER = { module: "preserve", moduleResolution: "bundler" };

/** Packs a clone of `repository` within `folder`, and resolves to the tarball's path. */
export async function pack(
  folder: Folder,
  repository: Folder,
): Promise<string> {
  await folder.run(`git clone --quiet "${repository.path}" .`);
  await folder.run("npm install --ignore-scripts");
  const { stdout } = await folder.run("npm pack --json");
  const [{ filename, files }] = Object.values<
    { filename: string; files: { path: string }[] }
  >(JSON.parse(stdout));
  checkContents(files.map(({ path }) => path));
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

async function checkTypes(folder: Folder, changes = {}): Promise<void> {
  const compilerOptions = { ...STRICTEST.compilerOptions, ...changes };
  folder.write(
    "tsconfig.json",
    JSON.stringify({ ...STRICTEST, compilerOptions }),
  );
  await folder.run("node_modules/.bin/tsc");
}

/** A program given as text, whose flags its sweepers inherit, from either place that has flags. */
async function checkInputType(folder: Folder): Promise<void> {
  const flag = "--input-type=module";
  const program = `-e 'import "./sweepers_alone.ts"'`;
  await checkSweepers(folder, `node ${flag} ${program}`);
  await checkSweepers(folder, `env NODE_OPTIONS=${flag} node ${program}`);
}

async function onNode(folder: Folder, release: Release, source: string) {
  await startProject(folder, `npm install "${source}" ${TYPESCRIPT}`);
  await checkTypes(folder);
  await checkPrograms(folder, "node");
  await checkInputType(folder);
  await checkCommands(folder, release, "npx --no quiesce", "node");
}

async function onBun(folder: Folder, release: Release, source: string) {
  await startProject(folder, `bun add "${source}" ${TYPESCRIPT}`);
  await checkPrograms(folder, "bun");
  await checkCommands(folder, release, "bunx --no-install quiesce", "bun");
}

const gitUrl = ({ repository }: Release) => `git+file://${repository.path}`;

export async function nodeTarball(
  folder: Folder,
  release: Release,
): Promise<void> {
  await onNode(folder, release, await release.tarball());
  await checkPrograms(folder, "deno run --no-prompt --allow-read");
}

export function nodeGit(folder: Folder, release: Release): Promise<void> {
  return onNode(folder, release, gitUrl(release));
}

export async function bunTarball(
  folder: Folder,
  release: Release,
): Promise<void> {
  await onBun(folder, release, await release.tarball());
  await checkTypes(folder, BUNDLER);
}

/** Bun runs the source at once, but builds the declarations only of a package that it trusts. */
export async function bunGit(folder: Folder, release: Release): Promise<void> {
  await onBun(folder, release, gitUrl(release));
  await folder.run("bun pm trust @quiesce/quiesce");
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
    `bun run --cwd node_modules/@quiesce/quiesce compile --outfile "${
      elsewhere.pathOf("quiesce")
    }"`,
  );
  await project.run(
    "bun build --compile --entry-naming '[name].[ext]' sweepers_alone.ts sweeper_worker.ts " +
      `--outfile "${elsewhere.pathOf("sweepers")}"`,
  );
  await folder.run("rm -r project");
  await checkSweepers(elsewhere, "./sweepers");
  await checkCommands(elsewhere, release, "./quiesce", "bun");
}
