/** One weakening of the library's source, and how it is applied. */

export interface Mutant {
  /** It starts with the group of cases that must catch it. */
  readonly name: string;
  /** Relative to `src/`. */
  readonly file: string;
  /** Text that occurs once in the file. Line breaks and indentation do not count. */
  readonly from: string;
  readonly to: string;
  /** The case to try before the rest of the group, which only saves time. */
  readonly first?: string;
  /** Whether the cases are to be explored with `races`. */
  readonly races?: boolean;
  /** Why no case can tell it from the original. */
  readonly equivalent?: string;
}

/** The source no longer has the text that a mutant replaces, or has it twice. */
export class StaleMutantError extends Error {}

function patternOf(text: string): RegExp {
  const tokens = text.match(/\w+|\S/g)!
    .map((token) => token.replace(/\W/, "\\$&"));
  return new RegExp(tokens.join("\\s*"), "g");
}

/** `source` with the mutant's text replaced. */
export function mutate(source: string, mutant: Mutant): string {
  const pattern = patternOf(mutant.from);
  const count = source.match(pattern)?.length ?? 0;
  if (count === 1) return source.replace(pattern, () => mutant.to);
  throw new StaleMutantError(
    `${mutant.name}: src/${mutant.file} has its text ${count} times, not once; update it in scripts/mutate/: ${mutant.from}`,
  );
}

export function groupOf({ name }: Mutant): string {
  return name.slice(0, name.indexOf("-"));
}
