/** What is given to `console.warn` while `fn` runs. It gets the list so far. */
export async function warningsDuring(
  fn: (warnings: string[]) => unknown,
): Promise<string[]> {
  const { warn } = console;
  const warnings: string[] = [];
  console.warn = (message) => warnings.push(message);
  try {
    await fn(warnings);
  } finally {
    console.warn = warn;
  }
  return warnings;
}
