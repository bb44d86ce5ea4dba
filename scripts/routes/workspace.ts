/** Empty folders outside the checkout, in which a route types what a user would. */
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import process from "node:process";
import { type RunningProgram, runProgram } from "../../src/harness/program.ts";
import { CHECKOUT } from "../checks/sources.ts";
import { commandFor, npxCommand } from "../runtimes.ts";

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

  /** This folder, with the programs in `bin` first on its path. */
  withPrograms(bin: Folder): Folder {
    return this.enter(".", {
      PATH: bin.path + delimiter + this.#variables.PATH,
    });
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

  /** Starts the server `line`, calls `use` with the address that it prints, and then kills it. */
  async whileServing(
    line: string,
    use: (url: string) => Promise<void>,
  ): Promise<void> {
    const started = Promise.withResolvers<[string, RunningProgram]>();
    let log = "";
    const ended = runProgram("/bin/sh", ["-c", `exec ${line} 2>&1`], {
      deadlineMs: DEADLINE_MS,
      cwd: this.path,
      env: this.#variables,
      // Vite stops when its input ends.
      input: "",
      onLine(text, server) {
        log += `${text}\n`;
        const url = text.match(/http:\/\/127\.0\.0\.1:\d+\//)?.[0];
        if (url !== undefined) started.resolve([url, server]);
      },
    });
    const describe = () => `\`${line}\`, in ${this.path}, printed:\n${log}`;
    ended.then(
      () => started.reject(new Error(`The server ended. ${describe()}`)),
      started.reject,
    );
    const [url, server] = await started.promise;
    try {
      await use(url);
    } catch (error) {
      throw new Error(`${error}\n${describe()}`, { cause: error });
    } finally {
      server.kill();
      await ended;
    }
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
    // `npx quiesce` must fail if the command is missing, and not fetch a package of that name.
    npm_config_yes: "false",
  });
  const bin = workspace.enter("bin");
  for (const [name, program] of Object.entries(await findRuntimes(bin))) {
    fs.symlinkSync(program, bin.pathOf(name));
  }
  fs.symlinkSync("bun", bin.pathOf("bunx"));
  return workspace.withPrograms(bin);
}

/** Has `command`, which ends in a runtime's flag for code, print the value of `expression`. */
async function ask(
  folder: Folder,
  command: string[],
  expression: string,
): Promise<string> {
  const words = [...command, `console.log(${expression})`];
  const { stdout } = await folder.run(words.map((w) => `"${w}"`).join(" "));
  return stdout.trim();
}

/** The executable of the newest Node with this major version, from npm. */
export async function fetchNode(
  folder: Folder,
  major: number,
): Promise<string> {
  const node = [...npxCommand("node", String(major)), "-e"];
  const answer = await ask(folder, node, "process.version, process.execPath");
  const [, found, path] = answer.match(/^v(\d+)\S* (.*)/) ?? [];
  // If npx holds a copy whose script never ran, it starts the machine's own Node without a word.
  if (Number(found) === major) return path;
  throw new Error(`npx was asked for Node ${major}, and started ${answer}`);
}

/** The executable of each runtime. npm supplies those that the machine lacks. */
async function findRuntimes(folder: Folder): Promise<Record<string, string>> {
  const locate = (...command: string[]) =>
    ask(folder, command, "process.execPath");
  const version = await ask(folder, ["node", "-e"], "process.versions.node");
  return {
    deno: await locate(...commandFor("deno"), "eval"),
    bun: await locate(...commandFor("bun"), "-e"),
    node: parseInt(version) >= 22
      ? await locate("node", "-e")
      : await fetchNode(folder, 22),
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
