/**
 * The `quiesce` command. Run it with `--help` for its subcommands.
 *
 * @module
 */
import { pick } from "../src/harness/flags.ts";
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

function usage(): string {
  const rows = COMMANDS.map(({ name, summary }) => [`  ${name}`, summary]);
  return `Usage: quiesce COMMAND [arguments]\n\nCommands:\n${table(rows)}\n\n` +
    "Each command takes --help.";
}

await runCommand(async ([name, ...args]) => {
  if (name === undefined) {
    printError(usage());
    return 2;
  }
  if (name === "--help" || name === "-h") {
    print(usage());
    return 0;
  }
  const [command] = pick(COMMANDS, [name], "command");
  return (await command.load()).main(args);
});
