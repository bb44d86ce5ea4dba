/** Empty folders outside the checkout, in which a route types what a user would. */
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import process from "node:process";
import { runProgram } from "../../src/harness/program.ts";
import { CHECKOUT } from "../checks/sources.ts";
import { commandFor } from "../runtimes.ts";

const DEADLINE_MS = 10 * 60_000;

/** What a task runner tells its scripts. A user's shell has none of it. */
const TASK_VARIABLE = /^npm_(?!config_(registry|cache|.*proxy|.*ca))/;

type Variables = Readonly<Record<string, string | undefined>>;

/** A folder, with the variables of the shell that runs in it. */
export class Folder {
  readonly path: string;
  readonly #variables: Variables;

  constructor(path: string, variables: Variables) {
    fs.mkdirSync(path, { recursive: true });
    this.path = path;
    this.#variables = variables;
  }

  /** The folder `name` within this one, with further variables. */
  enter(name: string, variables: Variables = {}): Folder {
    return new Folder(this.pathOf(name), { ...this.#variables, ...variables });
  }

  pathOf(name: string): string {
    return join(this.path, name);
  }

  read(name: string): string {
    return fs.readFileSync(this.pathOf(name), "utf8");
  }

  write(name: string, text: string): void {
    fs.writeFileSync(this.pathOf(name), text);
  }

  /** Runs a line of the shell. Throws, with all that it printed, unless it exits with `code`. */
  async run(
    line: string,
    code = 0,
  ): Promise<{ stdout: string; stderr: string }> {
    const ended = await runProgram("/bin/sh", ["-c", `exec ${line}`], {
      deadlineMs: DEADLINE_MS,
      cwd: this.path,
      env: this.#variables,
    });
    if (ended.code === code) return ended;
    const how = ended.timedOut
      ? `hung for ${DEADLINE_MS / 1000} s`
      : `ended with ${ended.killedBy ?? ended.code}, not ${code}`;
    throw new Error(
      `\`${line}\` ${how}, in ${this.path}:\n${ended.stdout}${ended.stderr}`,
    );
  }
}

/** A new temporary folder, whose shell has Deno, Bun and Node 22 or later. */
export async function openWorkspace(): Promise<Folder> {
  const path = fs.mkdtempSync(join(fs.realpathSync(tmpdir()), "quiesce-"));
  const inherited = Object.entries(process.env)
    .filter(([name]) => !TASK_VARIABLE.test(name));
  const workspace = new Folder(path, {
    ...Object.fromEntries(inherited),
    NO_COLOR: "1",
    DENO_NO_UPDATE_CHECK: "1",
    npm_config_audit: "false",
    npm_config_fund: "false",
    npm_config_prefer_offline: "true",
    npm_config_update_notifier: "false",
  });
  const bin = workspace.enter("bin");
  for (const [name, program] of Object.entries(await findRuntimes(bin))) {
    fs.symlinkSync(program, bin.pathOf(name));
  }
  fs.symlinkSync("bun", bin.pathOf("bunx"));
  return workspace.enter(".", {
    PATH: bin.path + delimiter + process.env.PATH,
  });
}

/** The executable of each runtime. npm supplies those that the machine lacks. */
async function findRuntimes(folder: Folder): Promise<Record<string, string>> {
  const ask = async (question: string, ...command: string[]) => {
    const words = [...command, `console.log(${question})`];
    const { stdout } = await folder.run(words.map((w) => `"${w}"`).join(" "));
    return stdout.trim();
  };
  const node = parseInt(await ask("process.versions.node", "node", "-e")) >= 22
    ? ["node"]
    : ["npx", "--yes", "node@22"];
  return {
    deno: await ask("process.execPath", ...commandFor("deno"), "eval"),
    bun: await ask("process.execPath", ...commandFor("bun"), "-e"),
    node: await ask("process.execPath", ...node, "-e"),
  };
}

/** Makes `folder` a git repository of the checkout as it is now, committed or not. */
export async function snapshot(folder: Folder): Promise<void> {
  const { stdout } = await folder.run(
    `git -C "${CHECKOUT}" ls-files -z --cached --others --exclude-standard`,
  );
  for (const name of stdout.split("\0")) {
    if (name === "" || !fs.existsSync(join(CHECKOUT, name))) continue;
    fs.mkdirSync(dirname(folder.pathOf(name)), { recursive: true });
    fs.copyFileSync(join(CHECKOUT, name), folder.pathOf(name));
  }
  await folder.run("git init --quiet");
  await folder.run("git add --all");
  await folder.run(
    "git -c user.name=Routes -c user.email=routes@example.invalid -c commit.gpgsign=false " +
      "commit --quiet --no-verify --message Snapshot",
  );
}
