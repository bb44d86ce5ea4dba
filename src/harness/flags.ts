/** The one place where command lines are parsed, checked and described. */
import { parseArgs } from "node:util";
import { table } from "./table.ts";

/** A mistake on the command line. The CLI prints the message and exits 2. */
export class UsageError extends Error {
  override readonly name = "UsageError";
}

/** One flag: how it is described, and how its text becomes a value. */
export interface Flag<T> {
  readonly help: string;
  /** What stands for the value in the help text. A switch has none. */
  readonly placeholder?: string;
  /** What a good value is, to finish the sentence "--name takes …". */
  readonly expects: string;
  /** Returns `undefined` for text that is no such value. */
  parse(text: string): T | undefined;
}

/** A command's flags, by their names without the dashes. */
export type Flags = Readonly<Record<string, Flag<unknown>>>;

/** What was given for each flag: a switch is never `undefined`. */
export type FlagValues<F extends Flags> =
  & {
    [K in keyof F]: F[K] extends Flag<boolean> ? boolean
      : F[K] extends Flag<infer T> ? T | undefined
      : never;
  }
  & { help: boolean };

/** Inclusive limits of a numeric flag. */
export interface Range {
  readonly min?: number;
  readonly max?: number;
}

const UNIT_MS: Readonly<Record<string, number>> = {
  ms: 1,
  s: 1_000,
  m: 60_000,
  h: 3_600_000,
  d: 86_400_000,
};

function describeRange({ min = 0, max }: Range): string {
  return max === undefined ? `of ${min} or more` : `from ${min} to ${max}`;
}

function parseNumber(text: string, range: Range): number | undefined {
  const { min = 0, max = Number.MAX_SAFE_INTEGER } = range;
  if (!/^-?(\d+|\d*\.\d+)$/.test(text)) return undefined;
  const value = Number(text);
  return value >= min && value <= max ? value : undefined;
}

function parseInteger(text: string, range: Range): number | undefined {
  return text.includes(".") ? undefined : parseNumber(text, range);
}

function parseDurationMs(text: string): number | undefined {
  const part = /(\d+(?:\.\d+)?)(ms|s|m|h|d)/g;
  if (text.replace(part, "") !== "") return undefined;
  let totalMs = 0;
  for (const [, amount, unit] of text.matchAll(part)) {
    totalMs += Number(amount) * UNIT_MS[unit];
  }
  return totalMs > 0 && Number.isFinite(totalMs) ? totalMs : undefined;
}

/** The kinds of flag. */
export const flag = {
  boolean(help: string): Flag<boolean> {
    return { help, expects: "no value", parse: () => true };
  },
  string(placeholder: string, help: string): Flag<string> {
    const parse = (text: string) => text === "" ? undefined : text;
    return { help, placeholder, expects: `a value (${placeholder})`, parse };
  },
  choice<const T extends string>(choices: readonly T[], help: string): Flag<T> {
    return {
      help,
      placeholder: choices.join("|"),
      expects: `one of ${choices.join(", ")}`,
      parse: (text) => choices.find((choice) => choice === text),
    };
  },
  number(placeholder: string, help: string, range: Range = {}): Flag<number> {
    const expects = `a number ${describeRange(range)}`;
    return { help, placeholder, expects, parse: (t) => parseNumber(t, range) };
  },
  integer(placeholder: string, help: string, range: Range = {}): Flag<number> {
    const expects = `a whole number ${describeRange(range)}`;
    return { help, placeholder, expects, parse: (t) => parseInteger(t, range) };
  },
  /** A list with commas between, in the order given and without repeats. */
  integers(
    placeholder: string,
    help: string,
    range: Range = {},
  ): Flag<number[]> {
    return {
      help,
      placeholder,
      expects: `whole numbers ${describeRange(range)} with commas between`,
      parse(text) {
        const values = text.split(",").map((item) =>
          parseInteger(item.trim(), range)
        );
        const good = values.filter((value) => value !== undefined);
        return good.length === values.length ? [...new Set(good)] : undefined;
      },
    };
  },
  /** A length of time, in milliseconds. */
  duration(placeholder: string, help: string): Flag<number> {
    const expects = "a time with its unit, such as 30s, 10m or 1h30m";
    return { help, placeholder, expects, parse: parseDurationMs };
  },
};

function withHelp(flags: Flags): Map<string, Flag<unknown>> {
  return new Map(Object.entries(flags))
    .set("help", flag.boolean("Show this text"));
}

/** Splits `args` into checked flag values and the names between them. */
export function parseFlags<F extends Flags>(
  args: readonly string[],
  flags: F,
): { flags: FlagValues<F>; names: string[] } {
  const known = withHelp(flags);
  const values: Record<string, unknown> = {};
  const options: Record<string, { type: "boolean" | "string" }> = {};
  for (const [name, { placeholder }] of known) {
    options[name] = { type: placeholder === undefined ? "boolean" : "string" };
    values[name] = placeholder === undefined ? false : undefined;
  }
  // Not strict: each runtime words those errors in its own way, and none of
  // them lists the valid flags.
  const { tokens } = parseArgs({
    // Some task runners forward the `--` that ends their own flags.
    args: args[0] === "--" ? args.slice(1) : [...args],
    options: { ...options, help: { type: "boolean", short: "h" } },
    strict: false,
    tokens: true,
  });
  const names: string[] = [];
  for (const token of tokens) {
    if (token.kind === "positional") names.push(token.value);
    if (token.kind !== "option") continue;
    const found = known.get(token.name);
    if (found === undefined) {
      const valid = [...known.keys()].map((name) => `--${name}`).join(", ");
      throw new UsageError(
        `unknown flag ${token.rawName}. Valid flags: ${valid}`,
      );
    }
    const isNextFlag = !token.inlineValue && token.value?.startsWith("--");
    values[token.name] = valueOf(
      token.name,
      found,
      isNextFlag ? undefined : token.value,
    );
  }
  return { flags: values as FlagValues<F>, names };
}

function valueOf<T>(name: string, flag: Flag<T>, text: string | undefined): T {
  const fits = (flag.placeholder === undefined) === (text === undefined);
  const value = fits ? flag.parse(text ?? "") : undefined;
  if (value !== undefined) return value;
  const received = text === undefined ? "nothing" : JSON.stringify(text);
  throw new UsageError(`--${name} takes ${flag.expects}; got ${received}`);
}

/** The text that `--help` prints. */
export function helpText(usage: string, about: string, flags: Flags): string {
  const rows = [...withHelp(flags)].map(([name, { placeholder, help }]) => [
    `  --${name} ${placeholder ?? ""}`.trimEnd(),
    help,
  ]);
  return `Usage: quiesce ${usage}\n\n${about}\n\nFlags:\n${table(rows)}`;
}

/** The entries with these names, in the order given; all of them for none. */
export function pick<T extends { readonly name: string }>(
  registry: readonly T[],
  names: readonly string[],
  noun: string,
): T[] {
  if (names.length === 0) return [...registry];
  return [...new Set(names)].map((name) => {
    const entry = registry.find((entry) => entry.name === name);
    if (entry !== undefined) return entry;
    const valid = registry.map((entry) => entry.name).join(", ");
    throw new UsageError(
      `unknown ${noun} ${JSON.stringify(name)}. Valid names: ${valid}`,
    );
  });
}
