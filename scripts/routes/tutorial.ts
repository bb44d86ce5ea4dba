/** The tutorial and the README's example, typed as they stand, on each runtime. */
import { assert } from "../../src/harness/assert_fixture.ts";
import { allExamples } from "../checks/examples.ts";
import { commandsOf } from "./manual.ts";
import type { Folder } from "./workspace.ts";

const PAGES = ["docs/tutorial.md", "README.md"];

/** How each line of the tutorial's set-up starts, for each runtime. */
const SET_UP = {
  deno: ["git clone", "deno link"],
  bun: ["echo", "bun add"],
  node: ["echo", "npm install"],
};

export async function tutorial(folder: Folder): Promise<void> {
  const commands = PAGES.flatMap(commandsOf);
  const files = allExamples().filter(({ page }) => PAGES.includes(page));
  const programs = files.filter(({ runs }) => runs);
  assert.equal(programs.length, 4);
  const typed = (start: string, end = ""): string =>
    commands.find((line) => line.startsWith(start) && line.endsWith(end)) ??
      assert.fail(`No page gives the command \`${start} … ${end}\``);

  for (const [runtime, setUp] of Object.entries(SET_UP)) {
    const project = folder.enter(`${runtime}/threads`);
    for (const start of setUp) await project.run(typed(start));
    for (const { name, code } of files) project.write(name, code);
    for (const { name, output } of programs) {
      const { stdout } = await project.run(typed(runtime, ` ${name}`));
      assert.equal(stdout, output, `${name} on ${runtime}`);
    }
  }
}
