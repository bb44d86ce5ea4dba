/** Columns and bars in plain text. */
import { stripVTControlCharacters } from "node:util";
import { style } from "./terminal.ts";

/** How a table is laid out. */
export interface TableOptions {
  readonly header?: readonly string[];
  /** For each column; "left" where none is given. */
  readonly align?: readonly ("left" | "right")[];
  /** How many columns a cell takes. Needed for text that may be wide, like Chinese or emoji. */
  readonly widthOf?: (cell: string) => number;
}

function countCharacters(cell: string): number {
  return [...stripVTControlCharacters(cell)].length;
}

/** Aligns rows of cells, which may be coloured. */
export function table(
  rows: readonly (readonly string[])[],
  { header, align = [], widthOf = countCharacters }: TableOptions = {},
): string {
  const all = header ? [header.map(style.bold), ...rows] : rows;
  const widths: number[] = [];
  for (const row of all) {
    row.forEach((cell, column) => {
      widths[column] = Math.max(widths[column] ?? 0, widthOf(cell));
    });
  }
  const pad = (cell: string, column: number) => {
    const gap = " ".repeat(widths[column] - widthOf(cell));
    return align[column] === "right" ? gap + cell : cell + gap;
  };
  return all.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}

const EIGHTHS = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];

/** A bar `width` columns wide, of which `fraction` is filled. */
export function bar(fraction: number, width: number): string {
  const filled = Math.round(
    Math.min(1, Math.max(0, fraction || 0)) * width * 8,
  );
  return ("█".repeat(filled >> 3) + EIGHTHS[filled & 7]).padEnd(width);
}
