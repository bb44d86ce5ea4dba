/** Shells that have one release of a package manager, and the Node that goes with it. */
import { symlinkSync } from "node:fs";
import { assert } from "../../src/harness/assert_fixture.ts";
import { fetchNode, type Folder } from "./workspace.ts";

/** A release of npm or pnpm, and the major version of the Node to run it on. */
export interface Toolchain {
  readonly manager: "npm" | "pnpm";
  readonly version: string;
  readonly node: number;
}

/** What Node 22 brings, what Node 24 brings, and the newest. */
export const NPM = {
  10: { manager: "npm", version: "10.9.11", node: 22 },
  11: { manager: "npm", version: "11.21.3", node: 24 },
  12: { manager: "npm", version: "12.2.3", node: 22 },
} as const satisfies Record<number, Toolchain>;

/** The last that needs a tarball, and those that can be allowed to build from git. */
export const PNPM = {
  10: { manager: "pnpm", version: "10.34.11", node: 22 },
  11: { manager: "pnpm", version: "11.29.2", node: 22 },
  12: { manager: "pnpm", version: "12.31.0", node: 22 },
} as const satisfies Record<number, Toolchain>;

/** A new folder within `folder`, whose shell has `toolchain` first on its path. */
export async function enterWith(
  folder: Folder,
  { manager, version, node }: Toolchain,
): Promise<Folder> {
  const tools = folder.enter("tools");
  tools.write("package.json", "{}");
  await tools.run(`bun add --trust ${manager}@${version}`);
  const bin = tools.enter("node_modules/.bin");
  symlinkSync(await fetchNode(folder, node), bin.pathOf("node"));
  const user = folder.enter("user").withPrograms(bin);
  const { stdout } = await user.run(`${manager} --version`);
  assert.equal(stdout.trim(), version);
  return user;
}
