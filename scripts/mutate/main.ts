/** Weakens the library one step at a time, in a copy, and reports which mutants the explorer catches. */
import { flag, parseFlags, pick } from "../../src/harness/flags.ts";
import { runCommand } from "../../src/harness/run_command.ts";
import { table } from "../../src/harness/table.ts";
import { print, style } from "../../src/harness/terminal.ts";
import { readSource } from "../checks/sources.ts";
import { Copy } from "./copy.ts";
import { Judge } from "./judge.ts";
import { groupOf, type Mutant, mutate } from "./mutant.ts";
import { MUTANTS } from "./mutants.ts";

const HELP = `Usage: deno task mutate [MUTANT or GROUP…] [--list]

Exits 0 only if each mutant is caught, or is listed as equivalent with its reason.`;

const LABELS = {
  caught: style.green("caught"),
  equivalent: style.cyan("equivalent"),
  survived: style.red("SURVIVED"),
  invalid: style.red("INVALID"),
};

function select(names: readonly string[]): Mutant[] {
  const expanded = names.flatMap((name) => {
    const group = MUTANTS.filter((mutant) => groupOf(mutant) === name);
    return group.length > 0 ? group.map((mutant) => mutant.name) : name;
  });
  return pick(MUTANTS, expanded, "mutant");
}

async function run(mutants: readonly Mutant[]): Promise<number> {
  // A stale mutant is told at once, and not after minutes of the others.
  for (const mutant of mutants) {
    mutate(readSource(`src/${mutant.file}`), mutant);
  }
  const width = Math.max(...mutants.map(({ name }) => name.length));
  const counts = { caught: 0, equivalent: 0, survived: 0, invalid: 0 };
  const copy = new Copy();
  const judge = new Judge(copy);
  try {
    for (const mutant of mutants) {
      const { fate, detail } = await judge.judge(mutant);
      counts[fate]++;
      print(`${mutant.name.padEnd(width)}  ${LABELS[fate]}  ${detail}`);
    }
  } finally {
    copy.remove();
  }
  const totals = Object.entries(counts).map(([fate, n]) => `${n} ${fate}`);
  print(`\nOf ${mutants.length}: ${totals.join(", ")}`);
  return counts.survived + counts.invalid === 0 ? 0 : 1;
}

await runCommand(async (args) => {
  const { flags, names } = parseFlags(args, { list: flag.boolean("") });
  const mutants = select(names);
  if (!flags.help && !flags.list) return await run(mutants);
  const rows = mutants.map(({ name, file }) => [name, `src/${file}`]);
  print(flags.help ? HELP : table(rows));
  return 0;
});
