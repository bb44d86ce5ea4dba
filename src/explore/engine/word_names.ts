/** Names a shared word after the part of `setup`'s result that holds it. */
import { addressIn, PRIVATE } from "./address.ts";
import { bufferOf, type FirstRun } from "./allocations.ts";
import { shortSite } from "./call_sites.ts";
import { bufferBehind, type Part } from "./shared_data.ts";

/** A range of a case's memory that has a name. */
export interface NamedRange {
  readonly name: string;
  readonly address: number;
  readonly byteLength: number;
  /** Only a typed array has elements. */
  readonly elementBytes?: number;
}

/** The ranges, the most specific first. A buffer that no part shows is named by its allocation. */
export function nameRanges(
  parts: readonly Part[],
  { allocations, sites }: FirstRun,
): NamedRange[] {
  const buffers = allocations.map(bufferOf);
  const ranges = parts.flatMap(({ path, value }) => {
    const buffer = bufferBehind(value);
    if (buffer === undefined) return [];
    const view = value as Partial<Int32Array>;
    return {
      name: path || "shared",
      address: addressIn(buffers, buffer, view.byteOffset),
      byteLength: view.byteLength ?? buffer.byteLength,
      elementBytes: view.BYTES_PER_ELEMENT,
    };
  }).filter(({ address }) => address !== PRIVATE);
  return [
    ...ranges.sort((a, b) => a.byteLength - b.byteLength),
    ...buffers.map((buffer, number) => ({
      name: `buffer${number}(${shortSite(sites[number] ?? "setup")})`,
      address: addressIn(buffers, buffer),
      byteLength: buffer.byteLength,
    })),
  ];
}

/** `lock[0]` for an element of a typed array; `queue+128` for a byte offset in a buffer. */
export function nameWord(
  ranges: readonly NamedRange[],
  address: number,
): string {
  const range = ranges.find((range) =>
    address >= range.address && address < range.address + range.byteLength
  );
  if (range === undefined) return "not shared";
  const offset = address - range.address;
  return range.elementBytes === undefined
    ? `${range.name}+${offset}`
    : `${range.name}[${Math.floor(offset / range.elementBytes)}]`;
}
