import { test } from "node:test";
import { assert } from "../../src/harness/assert_fixture.ts";
import { manualPages } from "../checks/examples.ts";
import { commandsOf, documented } from "./manual.ts";

/** A command that installs Quiesce, or that has npx fetch Deno or Bun. */
const FETCHES = /\$REPOSITORY|^deno link|^npx .*\b(deno|bun)@/;

test("a command that the page does not give is refused", () => {
  assert.throws(
    () => documented('npm install "git+$REPOSITORY"'),
    /does not give the command/,
  );
});

test("every page installs with the commands that the routes type", () => {
  // The task and its arguments are the page's own business.
  const launcher = (line: string) => line.replace(/ (task|run) .*/, "");
  const tested = commandsOf("docs/install.md").map(launcher);
  const untested = manualPages().flatMap((page) =>
    commandsOf(page)
      .filter((line) => FETCHES.test(line) && !tested.includes(launcher(line)))
      .map((line) => `${page}: ${line}`)
  );
  assert.deepEqual(untested, []);
});
