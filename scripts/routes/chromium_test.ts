import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { withChromium } from "../../bench/report/chromium_fixture.ts";
import { assert } from "../../src/harness/assert_fixture.ts";
import { withFolder } from "../../src/harness/folder_fixture.ts";

/** Expects `message` from a browser that prints `lastWords` and ends. */
function checkDeath(lastWords: string, message: RegExp): Promise<void> {
  return withFolder(async (folder) => {
    const program = join(folder, "browser");
    writeFileSync(program, `#!/bin/sh\necho "${lastWords}" >&2\nexit 3\n`, {
      mode: 0o755,
    });
    const chosen = process.env.CHROMIUM;
    process.env.CHROMIUM = program;
    try {
      await assert.rejects(withChromium(() => Promise.resolve()), message);
    } finally {
      if (chosen === undefined) delete process.env.CHROMIUM;
      else process.env.CHROMIUM = chosen;
    }
  });
}

test("a Chromium that is denied its sandbox is reported with the remedy", () =>
  checkDeath(
    "No usable sandbox!",
    /could not start its sandbox.*apparmor_restrict_unprivileged_userns=0/,
  ));

test("a Chromium that dies of something else is reported with its output", () =>
  checkDeath(
    "libnss3.so is missing",
    /did not start.*exit code 3.*libnss3\.so is missing/s,
  ));
