/**
 * The `quiesce` command. Run it with `--help` for its subcommands.
 *
 * @module
 */
import manifest from "../deno.json" with { type: "json" };
import { pick, UsageError } from "../src/harness/flags.ts";
import { runCommand } from "../src/harness/run_command.ts";
import { table } from "../src/harness/table.ts";
import { print, printError } from "../src/harness/terminal.ts";
import "./workers.ts";

interface Command {
  readonly name: string;
  readonly summary: string;
  /** A literal `import()`, which bundlers follow and other commands never pay for. */
  load(): Promise<{ main(args: string[]): Promise<number> }>;
}

const COMMANDS: readonly Command[] = [
  {
    name: "stress",
    summary: "Drive the library from real threads, and check what must hold",
    load: () => import("../stress/main.ts"),
  },
  {
    name: "bench",
    summary:
      "Measure how the primitives scale, and how they compare with peers",
    load: () => import("../bench/main.ts"),
  },
  {
    name: "explore",
    summary: "Run small concurrent programs under every schedule",
    load: () => import("../stress/explore/main.ts"),
  },
  {
    name: "compare",
    summary: "Compare result files of bench and stress, as text or charts",
    load: () => import("../bench/compare/main.ts"),
  },
];

const ABOUT_ITSELF = [
  ["  help [COMMAND]", "Show this text, or the flags of a command"],
  ["  --help", "Show this text; each command takes it too"],
  ["  --version", "Show the version of Quiesce"],
];

function usage(): string {
  const rows = COMMANDS.map(({ name, summary }) => [`  ${name}`, summary]);
  return `Usage: quiesce COMMAND [arguments]\n\nCommands:\n${table(rows)}\n\n` +
    `Help:\n${table(ABOUT_ITSELF)}`;
}

function asksForHelp(word: string): boolean {
  return ["help", "--help", "-h"].includes(word);
}

async function run(name: string, args: string[]): Promise<number> {
  const [command] = pick(COMMANDS, [name], "command");
  return (await command.load()).main(args);
}

await runCommand(async ([name, ...args]) => {
  if (name === undefined) {
    printError(usage());
    return 2;
  }
  if (name === "--version") {
    print(`quiesce ${manifest.version}`);
    return 0;
  }
  if (!asksForHelp(name)) return await run(name, args);
  const topics = name === "help" ? args.filter((arg) => !asksForHelp(arg)) : [];
  if (topics.length > 1) {
    throw new UsageError(`help takes one command; got ${topics.join(" ")}`);
  }
  if (topics.length === 1) return await run(topics[0], ["--help"]);
  print(usage());
  return 0;
});
