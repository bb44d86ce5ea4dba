/** The npm package in a user's tests, under each runner's fake timers. */
import { assert } from "../../src/harness/assert_fixture.ts";
import { startProject } from "./npm.ts";
import type { Release } from "./release.ts";
import type { Folder } from "./workspace.ts";

const RUNNERS = "jest@30.5.2 vitest@5.1.2";

const TESTS = "under_fakes.js";
const SETUP = "./start_fakes.js";

/** Each gives a line of the shell that runs `TESTS`. If `isEarly`, the fakes come before any import. */
type Runner = (folder: Folder, isEarly: boolean) => string;

function jest(fakeTimers = {}): Runner {
  return (folder, isEarly) => {
    const config = {
      testMatch: [`<rootDir>/${TESTS}`],
      transform: {},
      cacheDirectory: "<rootDir>/cache",
      fakeTimers: { enableGlobally: isEarly, ...fakeTimers },
    };
    folder.write("jest.config.json", JSON.stringify(config));
    return "node --experimental-vm-modules node_modules/jest/bin/jest.js";
  };
}

function vitest(pool: string): Runner {
  return (folder, isEarly) => {
    const test = {
      include: [TESTS],
      globals: true,
      pool,
      setupFiles: isEarly ? [SETUP] : [],
      // By default Vitest leaves `queueMicrotask` alone.
      fakeTimers: { toNotFake: ["nextTick"] },
    };
    const config = JSON.stringify({ test });
    folder.write("vitest.config.js", `export default ${config};`);
    return "node node_modules/vitest/vitest.mjs run";
  };
}

const bunTest: Runner = (_, isEarly) =>
  `bun test ${isEarly ? `--preload ${SETUP}` : ""} ./${TESTS}`;

const QUICK = [jest(), vitest("forks"), bunTest];
const OTHERS = [
  jest({ legacyFakeTimers: true }),
  vitest("threads"),
  vitest("vmThreads"),
];

/** With the fakes switched on after the import, and before it. */
export async function testRunners(
  folder: Folder,
  release: Release,
): Promise<void> {
  await startProject(folder, `bun add "${await release.tarball()}" ${RUNNERS}`);
  for (const runner of release.quick ? QUICK : [...QUICK, ...OTHERS]) {
    for (const isEarly of [false, true]) {
      const { stdout, stderr } = await folder
        .enter(".", { FAKES_ARE_EARLY: String(isEarly) })
        .run(runner(folder, isEarly));
      assert.match(stdout + stderr, /\b8 pass/);
    }
  }
}
