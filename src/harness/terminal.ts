/** Output: colour and live progress on a terminal, plain lines in a pipe. */
import process from "node:process";
import { write } from "./output.ts";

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
    /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** {@linkcode printable} for text that keeps its line breaks. */
export function printableLines(text: string): string {
  return text.split("\n").map(printable).join("\n");
}

let progressShown = false;

function eraseProgress(): void {
  if (progressShown) write("stderr", ERASE_LINE);
  progressShown = false;
}

/** Writes a line to standard output. */
export function print(text = ""): void {
  eraseProgress();
  write("stdout", `${text}\n`);
}

/** Writes `value` to standard output. JSON itself leaves some control characters as they are. */
export function printJson(value: unknown): void {
  print(printableLines(JSON.stringify(value, null, 2)));
}

/** Writes a line to standard error. */
export function printError(text = ""): void {
  eraseProgress();
  write("stderr", `${text}\n`);
}

/** One line that is redrawn in place on a terminal, and left out in a pipe. */
export class Progress {
  readonly #live = isTerminal(process.stderr) && isTerminal(process.stdout);

  /** Shows `line`, which must be plain text. */
  update(line: string): void {
    if (!this.#live) return;
    // A line that wraps cannot be erased.
    const room = (process.stderr.columns || 80) - 1;
    write("stderr", ERASE_LINE + [...line].slice(0, room).join(""));
    progressShown = true;
  }

  clear(): void {
    eraseProgress();
  }
}
