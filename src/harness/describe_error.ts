/** Anything thrown, as text that can cross to another thread or process. */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const headline = `${error.name}: ${error.message}`;
  // Runtimes differ in whether a stack begins with the message.
  const frames = (error.stack ?? "").replace(error.message, "").split("\n")
    .filter((line) => /^\s+at /.test(line));
  return [headline, ...frames].join("\n");
}
