/** Warnings: for what must not pass in silence, but cannot be an error. */

/** A program that makes up option names must not fill memory with them. */
const MOST_WARNINGS = 1000;

const given = new Set<string>();

/** Prints `message`, unless this thread has done so before. */
export function warnOnce(message: string, key: string = message): void {
  if (given.has(key) || given.size === MOST_WARNINGS) return;
  given.add(key);
  console.warn(`Quiesce: ${message}`);
}

/** Warns of each key of `options` that is not `known`. Released programs may pass such keys. */
export function warnOfUnknownOptions(
  action: string,
  options: object,
  known: readonly string[],
): void {
  // Not inherited ones: an `AbortController` makes good options.
  for (const name of Object.keys(options)) {
    if (!known.includes(name)) warnOfOption(action, name, known);
  }
}

function warnOfOption(
  action: string,
  name: string,
  known: readonly string[],
): void {
  const key = `${action} ${name}`;
  if (given.has(key)) return;
  const guess = closestName(name, known);
  const advice = guess !== undefined
    ? `Did you mean "${guess}"?`
    : name === "signal" && known.includes("timeoutMs")
    ? "Only the async form takes a signal."
    : `The options are: ${known.join(", ")}.`;
  warnOnce(
    `the option "${name}" is unknown and ignored when you ${action}. ${advice}`,
    key,
  );
}

/** The one of `names` that `name` is most likely a slip for, if any is close. */
export function closestName(
  name: string,
  names: readonly string[],
): string | undefined {
  const typed = name.toLowerCase();
  let closest: string | undefined;
  let least = Infinity;
  for (const candidate of names) {
    const right = candidate.toLowerCase();
    const edits = editDistance(typed, right);
    const isPart = typed.length > 2 &&
      (right.includes(typed) || typed.includes(right));
    if (edits < least && (isPart || edits <= Math.max(2, right.length / 3))) {
      closest = candidate;
      least = edits;
    }
  }
  return closest;
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const above = row;
    row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const replace = above[j] + Number(a[i] !== b[j]);
      row.push(Math.min(replace, above[j + 1] + 1, row[j] + 1));
    }
  }
  return row[b.length];
}
