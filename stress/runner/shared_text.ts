/** A short text in shared memory, for one thread to write and another to read. */

/** The length of a cell. Longer texts are cut. */
const CELL_CHARS = 96;

/** Room for `count` texts. */
export function createCells(count: number): Uint16Array {
  return new Uint16Array(new SharedArrayBuffer(count * CELL_CHARS * 2));
}

export function writeCell(
  cells: Uint16Array,
  cell: number,
  text: string,
): void {
  const length = Math.min(text.length, CELL_CHARS - 1);
  const at = cell * CELL_CHARS;
  for (let i = 0; i < length; i++) cells[at + i] = text.charCodeAt(i);
  cells[at + length] = 0;
}

export function readCell(cells: Uint16Array, cell: number): string {
  const chars = cells.slice(cell * CELL_CHARS, (cell + 1) * CELL_CHARS);
  return String.fromCharCode(...chars.subarray(0, chars.indexOf(0)));
}
