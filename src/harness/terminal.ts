/** Output: colour and live progress on a terminal, plain lines in a pipe. */
import process from "node:process";

const ERASE_LINE = "\r\x1b[K";

function isTerminal(stream: { isTTY?: boolean }): boolean {
  return stream.isTTY === true && process.env.TERM !== "dumb";
}

function paint(on: number, off: number): (text: string) => string {
  return (text) =>
    isTerminal(process.stdout) && !process.env.NO_COLOR && text !== ""
      ? `\x1b[${on}m${text}\x1b[${off}m`
      : text;
}

/** Colours, which leave text as it is in a pipe or under `NO_COLOR`. */
export const style = {
  bold: paint(1, 22),
  dim: paint(2, 22),
  red: paint(31, 39),
  green: paint(32, 39),
  yellow: paint(33, 39),
  cyan: paint(36, 39),
};

/** Spells out control characters, so that foreign text cannot steer a terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

let progressShown = false;

function eraseProgress(): void {
  if (progressShown) process.stderr.write(ERASE_LINE);
  progressShown = false;
}

/** Writes a line to standard output. */
export function print(text = ""): void {
  eraseProgress();
  process.stdout.write(`${text}\n`);
}

/** Writes a line to standard error. */
export function printError(text = ""): void {
  eraseProgress();
  process.stderr.write(`${text}\n`);
}

/** One line that is redrawn in place on a terminal, and left out in a pipe. */
export class Progress {
  readonly #live = isTerminal(process.stderr) && isTerminal(process.stdout);

  /** Shows `line`, which must be plain text. */
  update(line: string): void {
    if (!this.#live) return;
    // A line that wraps cannot be erased.
    const room = (process.stderr.columns || 80) - 1;
    process.stderr.write(ERASE_LINE + [...line].slice(0, room).join(""));
    progressShown = true;
  }

  clear(): void {
    eraseProgress();
  }
}
