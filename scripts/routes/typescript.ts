/** The package's declarations, as a user's `tsc` sees them. */
import manifest from "../../package.json" with { type: "json" };
import type { Folder } from "./workspace.ts";

/** What to install before `checkTypes`. */
export const TYPESCRIPT = `typescript@${manifest.devDependencies.typescript}`;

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

/** The changes that a project with a bundler makes. */
export const BUNDLER = { module: "preserve", moduleResolution: "bundler" };

/** Checks the programs in `folder`. */
export async function checkTypes(folder: Folder, changes = {}): Promise<void> {
  const compilerOptions = { ...STRICTEST.compilerOptions, ...changes };
  folder.write(
    "tsconfig.json",
    JSON.stringify({ ...STRICTEST, compilerOptions }),
  );
  await folder.run("node_modules/.bin/tsc");
}
